import { type ErrorStatus, WeirError } from '../model/error.ts';
import type { ExecutionMode } from '../model/process.ts';
import { ProcessError } from '../model/process-backend.ts';
import { HttpStatusError, NotSentError } from '../upstream/errors.ts';
import { OwsError, type OwsException } from '../xml/ows.ts';

/** For Execute, `VersionNegotiationFailed` is about the server that an input links to. */
const INPUT_FAULT =
  /^((Invalid|Missing)ParameterValue|NoSuch(Input|Output|Format)|TooMany(In|Out)puts|(File)?SizeExceeded|WrongInputData|DataNotAccessible|VersionNegotiationFailed)$/;
/** The server did not do what it advertises, so no process ran. */
const SERVER_FAULT = /^(NoSuch(Process|Mode)|(Operation|Option|Storage)NotSupported|NotEnoughStorage)$/;
/** The parameters of a poll, which no client gives. */
const POLL_PARAMETER = /^(job|execution)id$/i;

/** Whether the server only asks for patience. */
export function isPassing(exceptions: OwsException[]): boolean {
  return exceptions.some(({ code }) => code === 'ServerBusy' || code === 'ResultNotReady');
}

/** Whether the exceptions may as well be about the server's own trouble as about a run. */
export function isVague(exceptions: OwsException[]): boolean {
  return exceptions.every(({ code }) => code === 'NoApplicableCode' || code === 'InternalServerError');
}

/** Who is to blame for a run that has failed. A server may check its inputs only once it has accepted it. */
export function failureStatus(exceptions: OwsException[]): ErrorStatus {
  if (exceptions.some(({ code, locator = '' }) => INPUT_FAULT.test(code) && !POLL_PARAMETER.test(locator))) return 400;
  return isPassing(exceptions) || exceptions.some(({ code }) => SERVER_FAULT.test(code)) ? 502 : 500;
}

/** Who is to blame when Execute is answered with an exception. For a synchronous run, that is how a process fails. */
export function refusalStatus(exceptions: OwsException[], mode: ExecutionMode): ErrorStatus {
  const status = failureStatus(exceptions);
  return status === 500 && mode === 'async' ? 502 : status;
}

/** What a failed poll means. A server that is too busy to report on a job has not lost it; one that says so has. */
export function asPollFault(thrown: unknown): never {
  if (!(thrown instanceof OwsError)) throw thrown;
  const { exceptions, message } = thrown;
  if (exceptions.some(({ code }) => code === 'ServerBusy')) throw new HttpStatusError(503, undefined, message);
  throw exceptions[0]?.code === 'NoSuchJob' ? new ProcessError({ status: 502, exceptions }) : thrown;
}

/** A client that is about to try again must know when the first Execute may have arrived. */
export function withMayHaveRunHint(thrown: unknown): unknown {
  const isDeclined =
    thrown instanceof NotSentError ||
    (thrown instanceof HttpStatusError && (thrown.upstreamStatus < 500 || thrown.upstreamStatus === 503));
  if (thrown instanceof WeirError && thrown.status >= 502 && !isDeclined) {
    thrown.details.hints = ['The run may have begun all the same. The gateway does not send it again.'];
  }
  return thrown;
}
