import { type ErrorStatus, WeirError } from './error.ts';
import type { ExecutionMode, NamedValue, OutputRequest, ProcessDescription, ServiceDescription } from './process.ts';

export interface ProcessException {
  code: string;
  locator?: string | undefined;
  texts: string[];
}

/** Why a run failed, as plain data that is safe to show. */
export interface Failure {
  /** 400 if the inputs are to blame, 500 if the process is, 502 or 504 if its server is. */
  status: ErrorStatus;
  exceptions: ProcessException[];
  retryAfterSeconds?: number | undefined;
}

/** A failure, thrown. It can hold several exceptions, of which the message is the first. */
export class ProcessError extends WeirError {
  readonly exceptions: ProcessException[];

  constructor({ status, exceptions, retryAfterSeconds }: Failure) {
    const [first] = exceptions;
    super(status, first?.code ?? 'NoApplicableCode', first?.texts.join(' ') || 'The process failed.', {
      locator: first?.locator,
      retryAfterSeconds,
    });
    this.exceptions = exceptions;
  }
}

export function failureOf(thrown: unknown): Failure {
  if (thrown instanceof ProcessError) return { status: thrown.status, exceptions: thrown.exceptions };
  const { status, code, message, details } = WeirError.from(thrown);
  const { locator, hints = [], retryAfterSeconds } = details;
  return { status, exceptions: [{ code, locator, texts: [message, ...hints] }], retryAfterSeconds };
}

/** The inputs have been checked against `process`, and `mode` is one that it has. */
export interface Execution<Native = unknown> {
  process: ProcessDescription<Native>;
  inputs: NamedValue[];
  outputs: OutputRequest[];
  mode: ExecutionMode;
}

export interface PrepareContext {
  /** Whether the client waits for the results. */
  isSync: boolean;
  /** The base URLs under which the client may know this gateway. */
  bases: string[];
}

export interface RunContext {
  /** Fires when the job is dismissed. */
  signal: AbortSignal;
  /** Whether a client waits for `execute` to return. If none does, it may take minutes. */
  isAwaited: boolean;
  progress(percent: number, message?: string): void;
}

export interface Pending {
  status: 'accepted' | 'running';
  progress?: number | undefined;
  message?: string | undefined;
  /** The backend asks not to be polled before this time, in epoch milliseconds. It is heeded for a few seconds. */
  nextPollAt?: number | undefined;
}

export type Finished =
  { status: 'successful'; outputs: NamedValue[] } | { status: 'failed'; failure: Failure } | { status: 'dismissed' };

export interface OutputContent {
  mediaType: string | undefined;
  body: ReadableStream<Uint8Array> | Uint8Array | string;
}

export type Reference = Extract<NamedValue, { kind: 'reference' }>;

/**
 * A place where processes run. It keeps no state: the gateway caches its descriptions, and stores the `Handle`
 * (plain data) of each run that outlasts `execute`.
 */
export interface ProcessBackend<Native = unknown, Handle = unknown> {
  /** The service's id in URLs. */
  readonly id: string;
  list(): Promise<ServiceDescription<Native>>;
  /** Asked only for the processes that `service` lists. */
  describe(processId: string, service: ServiceDescription<Native>): Promise<ProcessDescription<Native>>;
  /** The inputs to store with the job, such as links replaced by their content. Throws to refuse the request. */
  prepare?(execution: Execution<Native>, context: PrepareContext): Promise<NamedValue[]>;
  /** Throws what `execute` would throw about the inputs. Asked of a run that is put off, while its client waits. */
  check?(execution: Execution<Native>): void;
  /**
   * Runs to the end, or until there is something to poll: in the client's request if that is synchronous, and
   * otherwise in the job's Durable Object. Throws if no run began.
   */
  execute(execution: Execution<Native>, context: RunContext): Promise<Finished | (Pending & { handle: Handle })>;
  /** Throws if the state cannot be learnt just now, and is then asked again. A `ProcessError` that persists ends the job. */
  poll?(handle: Handle): Promise<Finished | Pending>;
  dismiss?(handle: Handle): Promise<void>;
  /** The content of an output that was given by reference. */
  open?(reference: Reference): Promise<OutputContent>;
  /** The reference's URL as a client may see it. Without one, the client gets the gateway's link. */
  publicHref?(reference: Reference): string | undefined;
}
