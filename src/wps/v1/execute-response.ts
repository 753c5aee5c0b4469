import { collapseSpace } from '../../model/text.ts';
import type { XmlElement } from '../../xml/element.ts';
import { type OwsException, readExceptions } from '../../xml/ows.ts';
import type { RunReport } from '../protocol.ts';
import { readOutputValue, readPercent } from '../read-data.ts';

const STATUSES = new Map<string, RunReport['status']>([
  ['ProcessAccepted', 'accepted'],
  ['ProcessStarted', 'running'],
  ['ProcessPaused', 'running'],
  ['ProcessSucceeded', 'successful'],
  ['ProcessFailed', 'failed'],
]);

export function readExecuteResponse(root: XmlElement): RunReport {
  const state = root.all('Status/*').findLast(({ name }) => STATUSES.has(name));
  const status = STATUSES.get(state?.name ?? '');
  // Not `descendants`: the request's own outputs may be echoed first, in OutputDefinitions.
  const outputs = root.all('ProcessOutputs/Output').flatMap((output) => {
    const id = output.textAt('Identifier');
    const value = readOutputValue(output);
    return id && value ? { id, ...value } : [];
  });
  return {
    status,
    progress: readPercent(state?.attribute('percentCompleted')),
    message: collapseSpace(state?.text ?? '') || undefined,
    processId: root.textAt('Process/Identifier'),
    statusLocation: root.attribute('statusLocation') || undefined,
    outputs: status === 'successful' || outputs.length ? outputs : undefined,
    exceptions: state && status === 'failed' ? readFailure(state) : undefined,
  };
}

function readFailure(failed: XmlElement): OwsException[] {
  const report = failed.children().map(readExceptions).find(Boolean);
  return report ?? [{ code: 'NoApplicableCode', texts: [collapseSpace(failed.text)].filter(Boolean) }];
}
