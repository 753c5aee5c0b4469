import type { Hono } from 'hono';
import type * as z from 'zod';
import type { WeirError } from '../model/error.ts';
import type { PurgeKind, Trace } from '../model/trace.ts';
import type { SeriesReader } from '../series/reader.ts';

export interface ApiEnv {
  Variables: {
    /** The gateway's public base URL, without a trailing slash. Every link starts with it. */
    base: string;
    trace: Trace;
    series: SeriesReader;
    /** Removes the finished answers that rest on something, and says what became of those in the shared cache. */
    purgeAnswers(kind: PurgeKind, id: string): Promise<string>;
  };
}

/** One face of the gateway. */
export interface Api {
  /** Groups its operations in the OpenAPI document. */
  title: string;
  /** Such as `/api/v1`. */
  mount: string;
  /** Other spellings of the mount, which are served but never linked to. */
  aliases?: string[];
  /** Relative to the mount. A trailing slash is removed before routing. Routes throw their errors. */
  routes: Hono<ApiEnv>;
  /** The body for any error below the mount, the gateway's own (401, 404, 429) included. */
  errorBody(error: WeirError): unknown;
  /** The methods that a path below the mount takes. With it, any other method gets 405 instead of 404. */
  methodsAt?(path: string): string[];
  /** Every route, for the OpenAPI document. A function, so that start-up does not pay for it. */
  operations(): Operation[];
}

export interface Operation {
  /** Unique in the gateway, in camelCase. */
  id: string;
  method: 'get' | 'post' | 'delete';
  /** Relative to the mount, with `{name}` for path parameters. */
  path: string;
  summary: string;
  /** The schemas that the route validates with. */
  query?: z.ZodType;
  headers?: z.ZodType;
  body?: z.ZodType;
  /** By status. `default` describes the error shape. */
  responses: Record<string, OperationResponse>;
}

export interface OperationResponse {
  description: string;
  json?: z.ZodType;
  /** The media types that are not JSON. */
  media?: string[];
}
