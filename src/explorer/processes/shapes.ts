// The members of OGC API - Processes' answers that the explorer reads.

export interface Schema {
  type?: string;
  format?: string;
  default?: unknown;
  enum?: unknown[];
  minimum?: number | string;
  maximum?: number | string;
  exclusiveMinimum?: boolean;
  exclusiveMaximum?: boolean;
  contentMediaType?: string;
  contentEncoding?: string;
  contentSchema?: string;
  oneOf?: Schema[];
  anyOf?: Schema[];
  properties?: Record<string, Schema>;
}

export interface Parameter {
  title?: string;
  description?: string;
  schema: Schema;
  additionalParameters?: { parameters: { name: string; value: unknown[] }[] };
  minOccurs?: number;
  maxOccurs?: number | 'unbounded';
}

export interface Summary {
  id: string;
  title?: string;
  description?: string;
}

export interface Process extends Summary {
  inputs?: Record<string, Parameter>;
  outputs?: Record<string, Parameter>;
}

export interface Status {
  jobID: string;
  status: 'accepted' | 'running' | 'successful' | 'failed' | 'dismissed';
  message?: string;
  progress?: number;
  created?: string;
  finished?: string;
}

/** The formats of complex data, the default first. Other parameters have none. */
export function formatsOf({ schema }: Parameter): Schema[] {
  return (schema.oneOf ?? [schema]).filter(({ contentMediaType }) => contentMediaType);
}

export function unitOf({ additionalParameters }: Parameter): string | undefined {
  return additionalParameters?.parameters.find(({ name }) => name === 'uom')?.value.join(', ');
}

/** For JSON.parse: a number with more digits than JavaScript holds stays text. */
export function keepDigits(_key: string, value: unknown, context?: { source?: string }): unknown {
  const isLong = typeof value === 'number' && /[\d.]{16}/.test(context?.source ?? '');
  return isLong && String(value) !== context?.source ? context?.source : value;
}
