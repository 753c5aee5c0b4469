import { type ErrorStatus, WeirError } from '../model/error.ts';
import type { ExecutionMode } from '../model/process.ts';
import { HttpStatusError } from '../upstream/errors.ts';
import type { OwsException } from '../xml/ows.ts';

const INPUT_FAULT =
  /^((Invalid|Missing)ParameterValue|NoSuch(Input|Output|Format)|TooMany(In|Out)puts|(File)?SizeExceeded|WrongInputData|DataNotAccessible)$/;

/** Whether the server only asks for patience. */
export function isPassing(exceptions: OwsException[]): boolean {
  return exceptions.some(({ code }) => code === 'ServerBusy' || code === 'ResultNotReady');
}

/** Who is to blame when Execute is answered with an exception. For a synchronous run, that is how a process fails. */
export function refusalStatus(exceptions: OwsException[], mode: ExecutionMode): ErrorStatus {
  if (exceptions.some(({ code }) => INPUT_FAULT.test(code))) return 400;
  return mode === 'sync' && !isPassing(exceptions) ? 500 : 502;
}

/** A client that is about to try again must know when the first Execute may have arrived. */
export function withDoubt(thrown: unknown): unknown {
  const isDeclined =
    thrown instanceof HttpStatusError && (thrown.upstreamStatus < 500 || thrown.upstreamStatus === 503);
  if (thrown instanceof WeirError && thrown.status >= 502 && !isDeclined) {
    thrown.details.hints = ['The run may have begun all the same. The gateway does not send it again.'];
  }
  return thrown;
}
