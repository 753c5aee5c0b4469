import { clipped } from './text.ts';

export type ErrorStatus = 400 | 401 | 403 | 404 | 405 | 409 | 413 | 415 | 429 | 500 | 502 | 503 | 504;

export interface ErrorDetails {
  /** The parameter or input at fault. */
  locator?: string | undefined;
  hints?: string[] | undefined;
  retryAfterSeconds?: number | undefined;
  /** How much of the work is done that a retry waits for, from 0 to 1. */
  done?: number | undefined;
  /** For the log only; never sent to a client. */
  detail?: string | undefined;
}

/** A WeirError as plain data: classes survive neither storage nor a Durable Object call. */
export interface ErrorData extends ErrorDetails {
  status: ErrorStatus;
  code: string;
  message: string;
}

/** The one error type. Its message is safe to show; each API renders it in its own shape. */
export class WeirError extends Error {
  readonly status: ErrorStatus;
  readonly code: string;
  readonly details: ErrorDetails;

  constructor(status: ErrorStatus, code: string, message: string, details: ErrorDetails = {}) {
    super(message);
    this.status = status;
    this.code = code;
    this.details = details;
  }

  /** Anything thrown that is no WeirError is a fault of ours, and its text stays in the log. */
  static from(thrown: unknown): WeirError {
    if (thrown instanceof WeirError) return thrown;
    const detail = thrown instanceof Error ? (thrown.stack ?? thrown.message) : String(thrown);
    return new WeirError(500, 'NoApplicableCode', 'The gateway failed unexpectedly.', { detail });
  }

  static fromData({ status, code, message, ...details }: ErrorData): WeirError {
    return new WeirError(status, code, message, details);
  }

  toData(): ErrorData {
    return { status: this.status, code: this.code, message: this.message, ...this.details };
  }
}

export function invalidParameter(locator: string, message: string, hints?: string[]): WeirError {
  return new WeirError(400, 'InvalidParameterValue', message, { locator, hints });
}

export function notFound(message: string): WeirError {
  return new WeirError(404, 'NotFound', message);
}

/** For readers: a document that an upstream sent cannot be understood. */
export function unreadable(message: string): WeirError {
  return new WeirError(502, 'UnreadableResponse', message);
}

export function notNumeric(series: string, holds: string): WeirError {
  return new WeirError(400, 'NotNumeric', `${series} holds ${holds} values, not numbers.`);
}

export function tooManyValues(limit: number): WeirError {
  const message = `The request reads more than the limit of ${limit} values. Ask for a shorter timespan.`;
  return new WeirError(400, 'TooManyValues', message, { locator: 'timespan' });
}

/** Quotes foreign text in a message, cut to a length that a phone can show. */
export function quote(text: string, maxLength = 80): string {
  return JSON.stringify(clipped(text, maxLength));
}

/** What a Durable Object method returns, so that errors keep their status across the call. */
export type Outcome<T> = { ok: true; value: T } | { ok: false; error: ErrorData };

export async function outcomeOf<T>(work: () => Promise<T> | T): Promise<Outcome<T>> {
  try {
    return { ok: true, value: await work() };
  } catch (thrown) {
    return { ok: false, error: WeirError.from(thrown).toData() };
  }
}

export function unwrap<T>(outcome: Outcome<T>): T {
  if (!outcome.ok) throw WeirError.fromData(outcome.error);
  return outcome.value;
}
