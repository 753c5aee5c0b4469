import { areaMaxima } from './area-maxima.ts';
import { exceedances } from './exceedances.ts';
import { senmlParser } from './senml.ts';
import { tableAsCsv, tableAsJson } from './table.ts';

export const processes = [exceedances, areaMaxima];
export const parsers = [senmlParser];
export const generators = [tableAsCsv, tableAsJson];
