import type { XmlElement } from '../../xml/element.ts';
import type { ReportedOutput, RunReport } from '../protocol.ts';
import { readOutputValue } from '../read-data.ts';
import { plainTextIn } from './plain-text.ts';

export function readResult(root: XmlElement): RunReport {
  return { status: 'successful', jobId: root.textAt('JobID'), outputs: readOutputs(root) };
}

function readOutputs(parent: XmlElement): ReportedOutput[] {
  return parent.children('Output').flatMap((output) => {
    const id = output.attribute('id');
    const value = readOutputValue(output);
    return id && value ? { id, ...value, plainText: plainTextIn(output.child('Data')) } : readOutputs(output);
  });
}
