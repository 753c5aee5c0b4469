export * from './memory-budget.ts';
export { MemoryBudget as ValueBudget, type Reservation as Share } from './memory-budget.ts';
