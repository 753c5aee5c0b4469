import type {
  DataDescription,
  InputDescription,
  LiteralDomain,
  OutputDescription,
  ProcessDescription,
} from '../../model/process.ts';
import type { XmlElement } from '../../xml/element.ts';
import {
  isTrue,
  positiveNumber,
  readCrsLists,
  readLiteralDomain,
  readNamed,
  readOccurrences,
  readSummary,
  unitsBesides,
} from '../parameters.ts';
import type { WpsTraits } from '../protocol.ts';

export function readProcessOfferings(root: XmlElement): ProcessDescription<WpsTraits>[] {
  return root.all('ProcessOffering/Process').map((process) => {
    const offering = process.parent ?? process;
    const options =
      offering
        .attribute('jobControlOptions')
        ?.toLowerCase()
        .split(/[\s,]+/) ?? [];
    const summary = readSummary(process, offering);
    const offered = offering.attribute('outputTransmission') ?? '';
    const transmissions = (['value', 'reference'] as const).filter((way) => offered.includes(way));
    return {
      ...summary,
      inputs: readInputs(process, []),
      outputs: readOutputs(process, []),
      modes: summary.modes ?? ['sync'],
      transmissions: transmissions.length ? transmissions : ['value'],
      native: { version: '2.0.0', canDismiss: options.includes('dismiss') },
    };
  });
}

/** Nested inputs are listed flat. Those of an optional group are optional. */
function readInputs(parent: XmlElement, groups: string[]): InputDescription[] {
  return parent.children('Input').flatMap((input) => {
    const occurrences = readOccurrences(input);
    if (!input.first('Input')) return { ...readParameter(input, groups), ...occurrences };
    const members = readInputs(input, [...groups, readNamed(input).id]);
    return occurrences.minOccurs ? members : members.map((member) => ({ ...member, minOccurs: 0 }));
  });
}

function readOutputs(parent: XmlElement, groups: string[]): OutputDescription[] {
  return parent
    .children('Output')
    .flatMap((output) =>
      output.first('Output') ? readOutputs(output, [...groups, readNamed(output).id]) : readParameter(output, groups),
    );
}

function readParameter(parameter: XmlElement, groups: string[]): OutputDescription {
  return { ...readNamed(parameter), ...readData(parameter), groups: groups.length ? groups : undefined };
}

function readData(parameter: XmlElement): DataDescription {
  const formats = parameter.all('*/Format').flatMap((format) => {
    const mediaType = format.attribute('mimeType');
    if (!mediaType) return [];
    return {
      mediaType,
      encoding: format.attribute('encoding') || undefined,
      schema: format.attribute('schema') || undefined,
      isDefault: isTrue(format.attribute('default')) || undefined,
      maximumMegabytes: positiveNumber(format.attribute('maximumMegabytes')),
    };
  });
  const literal = parameter.first('LiteralData');
  if (literal) return { kind: 'literal', formats, ...readDomains(literal) };
  const box = parameter.first('BoundingBoxData');
  if (!box) return { kind: 'complex', formats };
  const systems = box.children('SupportedCRS');
  if (!systems.length) return { kind: 'bbox', formats, ...readCrsLists(box) };
  return { kind: 'bbox', formats, defaultCrs: defaultOf(systems)?.text, supportedCrs: systems.map(({ text }) => text) };
}

/** A value may come from any domain in its unit, so only what holds for all of those is kept as a restriction. */
function readDomains(literal: XmlElement): LiteralDomain {
  const elements = literal.children('LiteralDataDomain');
  const main = readLiteralDomain(defaultOf(elements) ?? literal);
  if (elements.length < 2) return main;
  const domains = elements.map(readLiteralDomain);
  const usual = domains.filter(({ uom }) => uom === main.uom);
  const lists = usual.flatMap(({ allowed }) => allowed ?? []);
  const union = { values: lists.flatMap(({ values }) => values), ranges: lists.flatMap(({ ranges }) => ranges) };
  return {
    ...main,
    otherUoms: unitsBesides(
      main.uom,
      domains.map(({ uom }) => uom),
    ),
    dataType: domains.every(({ dataType }) => dataType === main.dataType) ? main.dataType : undefined,
    allowed: lists.length === usual.length ? union : undefined,
  };
}

function defaultOf(choices: XmlElement[]): XmlElement | undefined {
  return choices.find((choice) => isTrue(choice.attribute('default'))) ?? choices[0];
}
