import type { ProcessDescription } from '../model/process.ts';
import type { XmlElement } from '../xml/element.ts';
import type { RunReport, WpsTraits } from './protocol.ts';
import { readProcessDescriptions } from './v1/describe.ts';
import { readExecuteResponse } from './v1/execute-response.ts';
import { readProcessOfferings } from './v2/describe.ts';
import { readResult } from './v2/result.ts';
import { readStatusInfo } from './v2/status.ts';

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
