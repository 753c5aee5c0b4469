import { parseInstant } from '../../model/timespan.ts';
import type { XmlElement } from '../../xml/element.ts';
import type { RunReport } from '../protocol.ts';
import { readPercent } from '../read-data.ts';

const STATUSES = new Map<string, RunReport['status']>([
  ['accepted', 'accepted'],
  ['queued', 'accepted'],
  ['succeeded', 'successful'],
  ['successful', 'successful'],
  ['finished', 'successful'],
  ['completed', 'successful'],
  ['failed', 'failed'],
  ['error', 'failed'],
  ['cancelled', 'failed'],
  ['canceled', 'failed'],
  ['dismissed', 'dismissed'],
]);

export function readStatusInfo(root: XmlElement): RunReport {
  const written = root
    .textAt('Status')
    ?.toLowerCase()
    .replace(/^process/, '');
  return {
    // The standard lets a server add states of its own for a job that is under way.
    status: written === undefined ? undefined : (STATUSES.get(written) ?? 'running'),
    progress: readPercent(root.textAt('PercentCompleted')),
    message: root.proseAt('Message'),
    nextPollAt: parseInstant(root.textAt('NextPoll') ?? '', 0)?.epochMilliseconds,
    jobId: root.textAt('JobID'),
  };
}
