import type { OutputDescription, ProcessDescription, ProcessSummary } from '../model/process.ts';
import type { Execution } from '../model/process-backend.ts';
import { HttpStatusError } from '../upstream/errors.ts';
import { OwsError } from '../xml/ows.ts';
import type { WpsTraits } from './protocol.ts';

/** The kernel writes its root element in this way, whatever the operator has configured. */
const KERNEL_ROOT =
  /^\s*<\?xml [^>]*>\s*<wps:Capabilities xmlns:ows="[^"]+" xmlns:wps="[^"]+" xmlns:xlink="[^"]+" xmlns:xsi="[^"]+" xsi:schemaLocation="[^"]+" service="WPS" version=/;
const UNSET_OUTPUT =
  /^\s*Content-Type: application\/json[^{]*\{.*"(No value found for the requested output ([^"]+)\.)"/;
const UNSET_OUTPUT_HINT =
  'ZOO-Project fails if the process leaves an output unset. Name only the outputs that this run gives.';
const JOB_IN_LINK = /(?:[?&]Identifier=GetStatus&DataInputs=sid=|\/GetStatus\/)([\w-]+)(?:&|$)/i;

/** Its name may be nowhere in the capabilities. `GetStatus` is the process through which it reports on 1.0.0 jobs. */
export function isZoo(document: string, headers: Headers, processes: ProcessSummary[]): boolean {
  const start = document.slice(0, 2048);
  return (
    KERNEL_ROOT.test(start) ||
    /\bZOO[- ](Project|Kernel)/.test(`${headers.get('X-Powered-By')} ${start}`) ||
    processes.some(({ id }) => id === 'GetStatus')
  );
}

/** WPS 1.0.0 cannot cancel a run, but ZOO-Project takes the id in its status link for that of a 2.0 job. */
export function zooJobIdIn(statusLocation: string): string | undefined {
  return JOB_IN_LINK.exec(statusLocation)?.[1];
}

/** Whether a description in 2.0 has left out a default unit, which the one in 1.0.0 has. */
export function lacksDefaultUnit({ inputs, outputs }: ProcessDescription): boolean {
  return [...inputs, ...outputs].some((each) => each.kind === 'literal' && each.otherUoms && !each.uom);
}

/** In 2.0 it reads no unit and writes none, so every value is in the default one. */
export function withDefaultUnitsOnly<Native>(
  process: ProcessDescription<Native>,
  inFirstVersion: ProcessDescription | undefined,
): ProcessDescription<Native> {
  const narrowed = <T extends OutputDescription>(parameters: T[], twins: OutputDescription[] = []): T[] =>
    parameters.map((parameter) => {
      if (parameter.kind !== 'literal') return parameter;
      const twin = twins.find(({ id }) => id === parameter.id);
      const uom = parameter.uom ?? (twin?.kind === 'literal' ? twin.uom : undefined);
      return { ...parameter, uom, otherUoms: undefined };
    });
  return {
    ...process,
    inputs: narrowed(process.inputs, inFirstVersion?.inputs),
    outputs: narrowed(process.outputs, inFirstVersion?.outputs),
  };
}

/**
 * The outputs that are wanted by value but must be asked for by reference. By value, whatever the process wrote to a
 * file is empty, and no description tells which outputs those are. In 2.0 a box is empty too.
 */
export function emptyByValue({ process, outputs }: Execution<WpsTraits>): string[] {
  if (!process.native?.isZoo || !process.transmissions.includes('reference')) return [];
  const kinds = process.native.version === '2.0.0' ? ['complex', 'bbox'] : ['complex'];
  const ids = process.outputs.filter(({ kind }) => kinds.includes(kind)).map(({ id }) => id);
  return outputs.filter(({ id, transmission }) => transmission === 'value' && ids.includes(id)).map(({ id }) => id);
}

/** Asked for a link to an output that the process did not set, it stores this text in place of the job's result. */
export function refuseUnsetOutput(document: string): void {
  const [, text, locator] = UNSET_OUTPUT.exec(document.slice(0, 1024)) ?? [];
  if (text) throw new OwsError([{ code: 'InternalError', locator, texts: [text, UNSET_OUTPUT_HINT] }]);
}

/** In a synchronous run, the same fault ends the kernel before it has answered. */
export function withCrashHint(thrown: unknown, { process, outputs }: Execution<WpsTraits>): unknown {
  const hasLinks = outputs.some(({ transmission }) => transmission === 'reference');
  if (process.native?.isZoo && hasLinks && thrown instanceof HttpStatusError && thrown.upstreamStatus === 500) {
    thrown.details.hints = [...(thrown.details.hints ?? []), UNSET_OUTPUT_HINT];
  }
  return thrown;
}
