export type { Settings } from './config/schema.ts';
export { createGateway, type Gateway } from './gateway/gateway.ts';
export type { Extensions } from './gateway/runtime.ts';
export { type Columns, ColumnsBuilder, type Sample, type TimeWindow } from './model/columns.ts';
export { WeirError } from './model/error.ts';
export type * from './model/series-source.ts';
