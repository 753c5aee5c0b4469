export { coordinatorsOf as turnstilesOf } from './coordinators.ts';
