// What `weir check` and /health point out about a coverage that works.

import type { CoverageConfig } from '../config/climate.ts';
import { quote } from '../model/error.ts';
import { likelyFillers, noDataLine } from '../model/fill-values.ts';
import type { Profile } from './profile.ts';
import type { CellSample } from './sample.ts';

/** `sample` is as the server sent it, and `fills` are the numbers in it that are known to be missing. */
export function noteOddities(coverage: CoverageConfig, sample: CellSample, fills: number[], profile: Profile): void {
  const found = likelyFillers(sample.columns.values).filter((filler) => !fills.includes(filler));
  if (found.length) profile.fillers = [...new Set([...(profile.fillers ?? []), ...found])];
  const [asked, answered] = [coverage.level, sample.level];
  if (asked !== undefined && answered !== undefined && Math.fround(asked) !== Math.fround(answered)) {
    profile.otherLevel = answered;
  }
}

export function warningsOf(coverage: CoverageConfig, { fillers, otherLevel, variable }: Profile): string[] {
  const { id, level, noDataValues } = coverage;
  return [
    fillers &&
      `Its values include ${fillers.join(' and ')}. If that means "missing", ` +
        `add ${noDataLine(noDataValues, fillers)} to the coverage "${id}".`,
    otherLevel !== undefined &&
      `The server has no level ${level}, and answers with ${otherLevel}. If that is meant, set "level": ${otherLevel}.`,
    variable !== undefined &&
      `The dataset has no variable "${id}", so its only one is read. If that is meant, add "variable": ${quote(variable)}.`,
  ].filter((warning) => typeof warning === 'string');
}
