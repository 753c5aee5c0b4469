export type { Coordinators as Turnstiles } from './coordinator.ts';
