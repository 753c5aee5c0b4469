import * as z from 'zod';

function upstreamSchema() {
  return z.object({
    id: z.string(),
    type: z.string(),
    state: z.enum(['ok', 'degraded', 'down', 'harvesting', 'unknown']),
    version: z.string().optional(),
    error: z.string().optional(),
    lastHarvest: z.iso.datetime().optional(),
    series: z.int().optional(),
    warnings: z.array(z.string()).optional(),
    skippedOfferings: z.array(z.object({ offering: z.string(), reason: z.string() })).optional(),
    following: z
      .object({
        follow: z.enum(['read', 'all', 'none']),
        series: z.int().describe('The series that are kept up to date.'),
        onDemand: z.int().describe('Those beyond the budget of a round, which are fetched when they are read.'),
        behind: z.int().describe('The followed series that are past their age.'),
        behindSeconds: z.number().describe('By how much the oldest is.'),
        lastRound: z.object({ at: z.iso.datetime(), requests: z.int(), seconds: z.number() }).optional(),
        error: z.string().optional(),
      })
      .optional(),
    skippedProcesses: z.array(z.object({ process: z.string(), reason: z.string() })).optional(),
  });
}

export function healthSchema() {
  return z.object({ status: z.enum(['ok', 'degraded']), upstreams: z.array(upstreamSchema()).optional() });
}

export type UpstreamHealth = z.infer<ReturnType<typeof upstreamSchema>>;

export function summarise(upstreams: UpstreamHealth[]): z.infer<ReturnType<typeof healthSchema>> {
  const isTroubled = upstreams.some(({ state }) => state === 'down' || state === 'degraded');
  return { status: isTroubled ? 'degraded' : 'ok', upstreams };
}
