import type { DataDescription, OfferedFormat, ProcessDescription } from '../../model/process.ts';
import type { XmlElement } from '../../xml/element.ts';
import {
  isTrue,
  positiveNumber,
  readCrsLists,
  readLiteralDomain,
  readNamed,
  readOccurrences,
  readSummary,
} from '../parameters.ts';
import type { WpsTraits } from '../protocol.ts';

export function readProcessDescriptions(root: XmlElement): ProcessDescription<WpsTraits>[] {
  return root.children('ProcessDescription').map((process) => {
    const canStore = isTrue(process.attribute('storeSupported'));
    // Without status updates, some servers keep the connection until the run ends, however they are asked.
    const isAsync = canStore && isTrue(process.attribute('statusSupported'));
    return {
      ...readSummary(process),
      inputs: process
        .all('DataInputs/Input')
        .flatMap(leavesOf)
        .map((input) => ({ ...readNamed(input), ...readData(input), ...readOccurrences(input) })),
      outputs: process
        .all('ProcessOutputs/Output')
        .flatMap(leavesOf)
        .map((output) => ({ ...readNamed(output), ...readData(output) })),
      modes: isAsync ? ['sync', 'async'] : ['sync'],
      transmissions: canStore ? ['value', 'reference'] : ['value'],
      native: { version: '1.0.0', canDismiss: false },
    };
  });
}

/** ZOO-Project nests parameters in 1.0.0 too, and gives the inner ones full names such as `area.width`. */
function leavesOf(parameter: XmlElement): XmlElement[] {
  const members = parameter.children(parameter.name);
  return members.length ? members.flatMap(leavesOf) : [parameter];
}

function readData(parameter: XmlElement): DataDescription {
  const form = (kind: string): XmlElement | undefined =>
    parameter.first(`${kind}Data`) ?? parameter.first(`${kind}Output`);
  const complex = form('Complex');
  if (complex) return { kind: 'complex', formats: readFormats(complex) };
  const box = form('BoundingBox');
  if (!box) return { kind: 'literal', formats: [], ...readLiteralDomain(form('Literal') ?? parameter) };
  return { kind: 'bbox', formats: [], ...readCrsLists(box) };
}

function readFormats(complex: XmlElement): OfferedFormat[] {
  const maximumMegabytes = positiveNumber(complex.attribute('maximumMegabytes'));
  // SupportedComplexData is the layout from before the standard.
  const formats = ['Default/Format', 'Supported/Format', 'SupportedComplexData'].flatMap((path) => complex.all(path));
  return formats.flatMap((format) => {
    const mediaType = format.textAt('MimeType') ?? format.textAt('Format');
    if (!mediaType) return [];
    return { mediaType, encoding: format.textAt('Encoding'), schema: format.textAt('Schema'), maximumMegabytes };
  });
}
