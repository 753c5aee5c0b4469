import { isWpsCapabilities, readCapabilities } from '../../wps/capabilities.ts';
import { readDescriptions, readRunReport } from '../../wps/documents.ts';
import type { ReportedOutput, RunReport } from '../../wps/protocol.ts';
import type { XmlElement } from '../../xml/element.ts';
import { payloadOf } from '../../xml/ows.ts';

/** What the gateway's readers find in a WPS response; `undefined` for any other document. */
export function inspectWps(document: XmlElement): object | undefined {
  const root = payloadOf(document);
  if (isWpsCapabilities(root)) {
    const { title, version, processes } = readCapabilities(root);
    return { title, version, processCount: processes.length, processIds: processes.map(({ id }) => id) };
  }
  const processes = readDescriptions(root)?.map(({ id, modes, inputs, outputs }) => ({
    id,
    modes,
    inputs: inputs.map(({ id, minOccurs, kind }) => ({ id, required: minOccurs > 0, kind })),
    outputs: outputs.map(({ id, kind }) => ({ id, kind })),
  }));
  if (processes) return { processCount: processes.length, processes };
  const report = readRunReport(root);
  return report && showReport(report);
}

function showReport({ status, progress, exceptions, outputs, ...identifiers }: RunReport): object {
  const [first] = exceptions ?? [];
  return {
    status: status === 'successful' ? 'succeeded' : status,
    percent: progress,
    ...identifiers,
    exception: first && {
      code: first.code,
      locator: first.locator,
      text: first.texts[0],
      exceptionCount: exceptions?.length,
    },
    outputs: outputs?.map(showOutput),
  };
}

function showOutput(output: ReportedOutput): object {
  const { id, kind } = output;
  switch (output.kind) {
    case 'literal':
      return { id, kind, value: output.value.trim(), uom: output.uom };
    case 'reference':
      return { id, kind, href: output.href, mimeType: output.format.mediaType };
    case 'bbox':
      return { id, kind, bbox: output.corners, crs: output.crs };
    case 'complex':
      return {
        id,
        kind,
        mimeType: output.format.mediaType,
        encoding: output.format.encoding,
        text: output.value.trim(),
        standsFor: output.standsFor && showOutput({ id, ...output.standsFor }),
      };
  }
}
