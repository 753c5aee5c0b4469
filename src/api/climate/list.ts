import * as z from 'zod';
import type { CoverageConfig } from '../../config/climate.ts';
import type { Profile } from '../../coverage/profile.ts';
import { isoTime } from './json.ts';

export function coverageListSchema() {
  const id = z.string();
  const coverage = z.object({
    id,
    href: z.url().describe('Its time series. Add `coords`.'),
    label: z.string(),
    role: z
      .enum(['main', 'bound', 'related'])
      .describe('`bound` or `related` if it is part of another coverage, and has no such parts of its own.'),
    variable: z.string().describe("The server's name for what it holds."),
    variableLabel: z.string().optional(),
    unit: z.string().optional(),
    scenario: z.string().optional(),
    level: z.number().optional(),
    bbox: z.array(z.number()).length(4).optional().describe('West, south, east, north. It may cross the antimeridian.'),
    start: z.iso.datetime().optional().describe('Its first time, as its server describes it.'),
    end: z.iso.datetime().optional(),
    lowerBound: id.optional(),
    upperBound: id.optional(),
    related: z.array(id),
    observedVariable: z.string().optional().describe("If it is there, answers include the nearest station's values."),
  });
  return z.object({ coverages: z.array(coverage.meta({ title: 'Coverage' })) });
}

/** What is configured comes before what a server says. No server's address is given away. */
export function coverageList(
  known: { coverage: CoverageConfig; profile: Profile }[],
  base: string,
): z.infer<ReturnType<typeof coverageListSchema>> {
  const bounds = new Set(known.flatMap(({ coverage }) => [coverage.lowerBound, coverage.upperBound]));
  const members = new Set(known.flatMap(({ coverage }) => coverage.related));
  const coverages = known.map(({ coverage, profile }) => {
    const { id, scenario, level, lowerBound, upperBound, related, observedVariable } = coverage;
    const { title, variable, bbox, start, end } = profile.description ?? {};
    const hasParts = Boolean(lowerBound || upperBound || related.length);
    return {
      id,
      href: `${base}/api/v2/coverages/time-series/${encodeURIComponent(id)}`,
      label: coverage.name ?? title ?? id,
      role: hasParts ? 'main' : bounds.has(id) ? 'bound' : members.has(id) ? 'related' : 'main',
      variable: variable?.name ?? coverage.variable,
      variableLabel: variable?.label,
      unit: coverage.unit ?? profile.unit ?? variable?.unit,
      scenario,
      level,
      bbox: coverage.bbox ?? bbox,
      start: start === undefined ? undefined : isoTime(start),
      end: end === undefined ? undefined : isoTime(end),
      lowerBound,
      upperBound,
      related,
      observedVariable,
    } as const;
  });
  return { coverages };
}
