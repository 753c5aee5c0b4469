export const WPS_NAMESPACE = 'http://www.opengis.net/wps/2.0';
export const DEFAULT_CRS = 'http://www.opengis.net/def/crs/EPSG/0/4326';

/** An OWS exception, thrown by the request readers and by the processes. */
export class Refusal extends Error {
  readonly code: string;
  readonly locator: string | undefined;

  constructor(code: string, locator: string | undefined, message: string) {
    super(message);
    this.code = code;
    this.locator = locator;
  }
}

export interface Parameter {
  id: string;
  title: string;
  /** An XML Schema type for a literal, the media types of complex data, or `box`. */
  type: 'string' | 'integer' | 'double' | 'boolean' | 'anyURI' | 'box' | string[];
  minOccurs?: number;
  maxOccurs?: number;
  defaultValue?: string;
  allowedValues?: string[];
}

/** Every occurrence of every input. A box is `a,b,c,d,crs`. */
export type Inputs = Record<string, string[]>;
export type Outputs = Record<string, string | Uint8Array<ArrayBuffer>>;

export interface Run {
  /** Fetches a URL on the demo's own origin, and no other. */
  fetchText(url: string, locator: string): Promise<string>;
  progress(percent: number): void;
  signal: AbortSignal;
}

export interface Process {
  id: string;
  title: string;
  abstract: string;
  /** Default: both. */
  mode?: 'sync' | 'async';
  inputs: Parameter[];
  outputs: Parameter[];
  execute(inputs: Inputs, run: Run): Outputs | Promise<Outputs>;
}
