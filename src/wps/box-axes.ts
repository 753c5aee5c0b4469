import { findCrs } from '../geo/crs.ts';
import type { NamedValue } from '../model/process.ts';

// PyWPS hands a latitude-first box to the process longitude first, and writes the process's boxes as they are,
// under the same CRS. A run that was given such a box therefore answers in the wrong order.

function isNorthFirstBox(value: NamedValue): boolean {
  return value.kind === 'bbox' && findCrs(value.crs ?? '')?.isNorthFirst === true;
}

export function hasNorthFirstBox(inputs: NamedValue[]): boolean {
  return inputs.some(isNorthFirstBox);
}

export function withOfficialAxes(outputs: NamedValue[]): NamedValue[] {
  return outputs.map((output) => {
    if (output.kind !== 'bbox' || !isNorthFirstBox(output)) return output;
    const corners = [...output.corners];
    for (const start of [0, corners.length / 2]) corners.splice(start, 2, ...corners.slice(start, start + 2).reverse());
    return { ...output, corners };
  });
}
