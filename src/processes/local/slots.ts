import { CRS84, type Named } from '../../model/process.ts';
import type { Binding } from './handlers.ts';
import { type LiteralType, literalTypeOf } from './literal-domain.ts';
import { textFault } from './literal-text.ts';
import type { Parameter } from './parameters.ts';

const EPSG_4326 = 'http://www.opengis.net/def/crs/EPSG/0/4326';

type SlotData =
  | { kind: 'literal'; type: LiteralType }
  | { kind: 'complex'; binding: Binding<unknown>; maximumMegabytes: number | undefined }
  | { kind: 'bbox'; defaultCrs: string; supportedCrs: string[] };

/** A declared input or output, checked and with every default filled in. */
export type Slot = Named & SlotData & { minOccurs: number; maxOccurs: number | 'unbounded'; isList: boolean };

export type SlotOf<Kind> = Extract<Slot, { kind: Kind }>;

/** Throws what is wrong with the declaration. */
export function slotOf(id: string, parameter: Parameter, role: 'input' | 'output'): Slot {
  const data = dataOf(parameter);
  const type = data.kind === 'literal' ? data.type : undefined;
  const { title = id, abstract, minOccurs = type?.isOptional ? 0 : 1, maxOccurs: most = 1 } = parameter;
  const maxOccurs = most === 'allowedValues' ? type?.domain.allowed?.values.length : most;
  if (!Number.isInteger(minOccurs) || minOccurs < 0) throw new Error('minOccurs must be 0 or a positive integer');
  if (most === 'allowedValues' && !maxOccurs) throw new Error('maxOccurs is "allowedValues", but it lists none');
  if (
    !maxOccurs ||
    (maxOccurs !== 'unbounded' && (!Number.isInteger(maxOccurs) || maxOccurs < Math.max(minOccurs, 1)))
  ) {
    throw new Error('maxOccurs must be a positive integer, and no less than minOccurs');
  }
  if (role === 'output' && most !== 1) throw new Error('an output occurs once at most');
  if (type?.domain.defaultValue !== undefined && minOccurs > 0) throw new Error('with a default, minOccurs must be 0');
  return { ...data, id, title, abstract, minOccurs, maxOccurs, isList: most !== 1 };
}

function dataOf(parameter: Parameter): SlotData {
  switch (parameter?.kind) {
    case 'literal': {
      const type = literalTypeOf(parameter.schema, parameter);
      const { defaultValue, allowed } = type.domain;
      for (const text of [defaultValue ?? [], allowed?.values ?? []].flat()) {
        const fault = textFault(type, text);
        if (fault) throw new Error(`its value ${text} must be ${fault}`);
      }
      return { kind: 'literal', type };
    }
    case 'complex': {
      const { binding, maximumMegaBytes = 0 } = parameter;
      if (!binding?.id) throw new Error('it needs a binding');
      if (!(maximumMegaBytes >= 0)) throw new Error('maximumMegaBytes must be 0 or more');
      return { kind: 'complex', binding, maximumMegabytes: maximumMegaBytes || undefined };
    }
    case 'bbox': {
      const { defaultCrs: named, supportedCrs = named ? [named] : [EPSG_4326, CRS84] } = parameter;
      const defaultCrs = named ?? supportedCrs[0];
      if (!defaultCrs || !supportedCrs.includes(defaultCrs)) throw new Error('supportedCrs must hold its default CRS');
      return { kind: 'bbox', defaultCrs, supportedCrs: [...supportedCrs] };
    }
    default:
      throw new Error('it must be made by literal(), complex() or boundingBox()');
  }
}
