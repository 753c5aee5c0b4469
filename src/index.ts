export type { Settings } from './config/schema.ts';
export { createGateway, type Gateway } from './gateway/gateway.ts';
export type { Extensions } from './gateway/runtime.ts';
export { type Columns, ColumnsBuilder, type Sample, type TimeWindow } from './model/columns.ts';
export { WeirError } from './model/error.ts';
export type {
  DataValue,
  Format,
  InputDescription,
  NamedValue,
  OutputDescription,
  OutputRequest,
  ProcessDescription,
  ServiceDescription,
} from './model/process.ts';
export type {
  Execution,
  Failure,
  Finished,
  OutputContent,
  Pending,
  PrepareContext,
  ProcessBackend,
  Reference,
  RunContext,
} from './model/process-backend.ts';
export type * from './model/series-source.ts';
export {
  defineProcess,
  invalidInput,
  type Process,
  type ProcessContext,
  type Repository,
} from './processes/local/define.ts';
export { json, jsonOf, text, XmlDocument, xml } from './processes/local/formats/documents.ts';
export { type Geometry, geometry } from './processes/local/formats/geometry.ts';
export { type TimeSeries, timeSeries } from './processes/local/formats/time-series.ts';
export {
  type Binding,
  defineBinding,
  defineGenerator,
  defineParser,
  type Generator,
  type Parser,
} from './processes/local/handlers.ts';
export { type BoundingBox, boundingBox, complex, literal, type Parameter } from './processes/local/parameters.ts';
export type { SeriesInfo } from './processes/local/series-access.ts';
