import * as z from 'zod';
import { toDotPath } from 'zod/v4/core';
import { serviceId } from '../../config/fields.ts';
import { configError } from '../../config/file.ts';
import type { TimeWindow } from '../../model/columns.ts';
import { invalidParameter, quote, unreadable, WeirError } from '../../model/error.ts';
import type { SeriesSource, SourceCatalogue } from '../../model/series-source.ts';

/** A source that a deployment adds in code. What it throws, or gets wrong, is then told apart from a fault of Weir's. */
export function guarded(source: SeriesSource): SeriesSource {
  const { id, label, url, type, follow } = source;
  const idProblem = serviceId.safeParse(id).error?.issues[0];
  if (idProblem) throw configError([`sources: the id ${quote(String(id))} ${idProblem.message}`]);

  const guard =
    <Request, Answer>(method: (request: Request) => Promise<Answer>) =>
    async (request: Request): Promise<Answer> => {
      try {
        return await method.call(source, request);
      } catch (thrown) {
        if (thrown instanceof WeirError) throw thrown;
        // The text may hold a URL with a key in it, so it goes to the log only.
        throw new WeirError(502, 'SourceFailed', `The source "${id}" failed.`, WeirError.from(thrown).details);
      }
    };
  return {
    id: String(id),
    label,
    url,
    type,
    follow,
    catalogue: async (harvest) => checked(id, await guard(source.catalogue)(harvest)),
    async values(request) {
      if (request.resultTime === undefined || source.resultTimes) return guard(source.values)(request);
      throw invalidParameter('resultTime', `The series of "${id}" have no result times.`);
    },
    batches: (request) =>
      (source.batches?.(request) ?? []).map((batch) => ({
        series: batch.series,
        values: guard((window: TimeWindow) => batch.values(window)),
      })),
    ends: source.ends && guard(source.ends),
    resultTimes: source.resultTimes && guard(source.resultTimes),
    observationUrl: source.observationUrl && guard(source.observationUrl),
  };
}

function checked(id: string, catalogue: SourceCatalogue): SourceCatalogue {
  const named = z.object({ identifier: z.string().min(1), label: z.string().optional() });
  const degrees = (limit: number): z.ZodNumber => z.number().min(-limit).max(limit);
  const feature = named.extend({ position: z.tuple([degrees(180), degrees(90)]).optional() });
  const series = z.object({ offering: named, procedure: named, phenomenon: named, feature });
  const issue = z.object({ series: z.array(series) }).safeParse(catalogue).error?.issues[0];
  if (!issue) return catalogue;
  throw unreadable(`The catalogue of the source "${id}" is invalid at ${toDotPath(issue.path)}: ${issue.message}`);
}
