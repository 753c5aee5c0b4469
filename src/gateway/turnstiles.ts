export { coordinatorsOf as turnstilesOf } from '../upstream/remote-coordinator.ts';
