import type { Limits } from '../../config/limits.ts';

/** The limits that bound what a process is given. */
export type ProcessLimits = Pick<Limits, 'geometryVertices' | 'valuesPerRequest'>;

/** Names the type that a process sees, whichever format the data travels in. */
export interface Binding<T> {
  /** Bindings with the same id share their parsers and generators. */
  readonly id: string;
  /** Applied to every parsed input. It refuses one as a parser does. */
  check(value: T, limits: ProcessLimits): T;
}

export interface HandlerFormat {
  /** Types that are `text/…` or end in `json`, `xml`, `wkt`, `csv` or `yaml` are text; others travel as base64. */
  mediaType: string;
  schema?: string;
}

/** One input's data, with base64 taken off. */
export interface Content {
  format: HandlerFormat;
  bytes(): Uint8Array;
  /** Decoded, and without a byte-order mark. */
  text(): Promise<string>;
}

export interface Parser<T = unknown> {
  binding: Binding<T>;
  formats: readonly HandlerFormat[];
  /** Whether data that starts like this is in the parser's format. It lets clients leave out the media type. */
  recognises?(start: string): boolean;
  /** To refuse the data, throw a `SyntaxError`: its message is shown to the client. */
  parse(content: Content, limits: ProcessLimits): T | Promise<T>;
}

export interface Generator<T = unknown> {
  binding: Binding<T>;
  formats: readonly HandlerFormat[];
  generate(value: T, format: HandlerFormat): string | Uint8Array | Promise<string | Uint8Array>;
}

export function defineBinding<T>(id: string, check: Binding<T>['check'] = (value) => value): Binding<T> {
  return { id, check };
}

export function defineParser<T>(binding: Binding<T>, parser: Omit<Parser<NoInfer<T>>, 'binding'>): Parser<T> {
  return { ...parser, binding };
}

export function defineGenerator<T>(
  binding: Binding<T>,
  generator: Omit<Generator<NoInfer<T>>, 'binding'>,
): Generator<T> {
  return { ...generator, binding };
}
