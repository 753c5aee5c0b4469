import { WeirError } from './error.ts';

/** One structured line, which Workers Logs indexes by field. */
export function log(event: string, fields: Record<string, unknown>): void {
  console.log(JSON.stringify({ event, ...fields }));
}

/** Records a failure that the gateway works around. */
export function logFailure(event: string, thrown: unknown, fields: Record<string, unknown> = {}): void {
  const { code, message, details } = WeirError.from(thrown);
  console.warn(JSON.stringify({ event, ...fields, code, message, detail: details.detail }));
}
