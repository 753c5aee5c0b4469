import { quote, unreadable } from '../model/error.ts';
import type { ProcessDescription } from '../model/process.ts';
import type { Execution } from '../model/process-backend.ts';
import type { UpstreamResponse } from '../upstream/response.ts';
import type { XmlElement } from '../xml/element.ts';
import { rootOf } from './parse.ts';
import type { RunReport, WpsTraits } from './protocol.ts';
import { forPyWps } from './pywps.ts';
import { readProcessDescriptions } from './v1/describe.ts';
import { writeExecute as writeExecute1 } from './v1/execute.ts';
import { readExecuteResponse } from './v1/execute-response.ts';
import { readProcessOfferings } from './v2/describe.ts';
import { writeExecute as writeExecute2 } from './v2/execute.ts';
import { type PlainOutputs, readPlainText } from './v2/plain-text.ts';
import { readResult } from './v2/result.ts';
import { readStatusInfo } from './v2/status.ts';
import { withPlainBooleans } from './write-data.ts';

// The document picks its reader, since servers do not always answer in the version that they were asked in.

export function readDescriptions(root: XmlElement): ProcessDescription<WpsTraits>[] | undefined {
  if (root.name === 'ProcessDescriptions') return readProcessDescriptions(root);
  return root.name === 'ProcessOfferings' ? readProcessOfferings(root) : undefined;
}

export function readRunReport(root: XmlElement): RunReport | undefined {
  if (root.name === 'ExecuteResponse') return readExecuteResponse(root);
  if (root.name === 'StatusInfo') return readStatusInfo(root);
  return root.name === 'Result' ? readResult(root) : undefined;
}

/** The report, with every link unwrapped, absolute and rewritten. `prefixes` maps a link's start to its new one. */
export async function reportIn(
  response: UpstreamResponse,
  prefixes: Record<string, string>,
  plain: PlainOutputs,
): Promise<RunReport> {
  const root = await rootOf(response);
  const report = readRunReport(root);
  if (!report) throw unreadable(`The response is ${quote(root.qualifiedName)}, not the status or result of a run.`);
  const reachable = (written: string): string => {
    const [from, to] = Object.entries(prefixes).find(([prefix]) => written.startsWith(prefix)) ?? ['', ''];
    const link = to + written.slice(from.length);
    return URL.canParse(link) ? link : (URL.parse(link, response.url)?.href ?? link);
  };
  return {
    ...report,
    statusLocation: report.statusLocation && reachable(report.statusLocation),
    outputs: report.outputs?.map(({ id, standsFor, plainText, ...written }) => {
      const value = readPlainText(id, plainText ?? '', plain) ?? standsFor ?? written;
      return value.kind === 'reference' ? { ...value, id, href: reachable(value.href) } : { ...value, id };
    }),
  };
}

/** In the version that the process was described in. Throws 400 for an input that XML cannot carry. */
export function writeExecute(execution: Execution<WpsTraits>, isAwaited = true): string {
  const { process } = execution;
  const inputs = process.native?.isPyWps ? forPyWps(process, execution.inputs) : execution.inputs;
  const written = { ...execution, inputs: withPlainBooleans(process, inputs) };
  return process.native?.version === '2.0.0' ? writeExecute2(written) : writeExecute1(written, isAwaited);
}
