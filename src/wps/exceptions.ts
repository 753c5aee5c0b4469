import type { ErrorStatus } from '../model/error.ts';
import type { ExecutionMode } from '../model/process.ts';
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
