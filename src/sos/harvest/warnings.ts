import { mapBounded } from '../../model/async.ts';
import { DAY } from '../../model/durations.ts';
import { quote } from '../../model/error.ts';
import { noDataLine } from '../../model/fill-values.ts';
import { isNetworkProcedure } from '../makers.ts';
import { targetOf } from '../observation-client.ts';
import type { HarvestContext } from './context.ts';
import { learnFrom } from './prober.ts';
import { WIDTH } from './request-group.ts';

const MAX_SAMPLES = 8;
const SAMPLE_VALUES = 2000;
const MAX_NAMED = 20;

/** Reads the latest values of a few series of different phenomena, to see whether they hold fillers. */
export async function sampleForFillers(context: HarvestContext): Promise<void> {
  const { draft, observations, profile, naming } = context;
  if (!context.isThorough || !observations.client.settings.probes.ends) return;
  const byPhenomenon = Map.groupBy(
    draft.series.filter(({ lastValue }) => lastValue),
    ({ phenomenon }) => phenomenon,
  );
  const samples = [...byPhenomenon.values()]
    .flatMap((its) => its.slice(0, MAX_SAMPLES).map((series, rank) => ({ series, rank })))
    .sort((a, b) => a.rank - b.rank);
  const length = Math.min((profile.spacing ?? DAY) * SAMPLE_VALUES, 90 * DAY, observations.longestWindow(profile));
  const requests = context.requestGroup('fillers');
  await mapBounded(samples.slice(0, MAX_SAMPLES), WIDTH, async ({ series }) => {
    const target = targetOf(series);
    const end = series.lastValue?.timestamp as number;
    const reply = await requests.optional(target, () =>
      observations.look(profile, target, { start: Math.floor(end - length), end }, { naming }),
    );
    const [finding] = reply?.ok && reply.value !== 'too many' ? reply.value : [];
    if (finding) learnFrom(context, target, finding);
  });
}

/** What the operator should look into, for `/health` and `weir check`. */
export function warningsOf(context: HarvestContext): string[] {
  const { draft, profile, observations } = context;
  const warnings = [...draft.warnings, ...withoutValues(context)];
  const fillers = Object.entries(profile.fillers ?? {});
  if (fillers.length) {
    const found = fillers.map(([value, where]) => `${value} (in ${where})`).join(', ');
    const line = noDataLine(
      observations.client.settings.noDataValues,
      fillers.map(([value]) => Number(value)),
    );
    warnings.push(
      `These may mean "not measured", but are served as values: ${found}. If they do, add to the service: ${line}`,
    );
  }
  const unreadable = [...draft.unreadable].sort();
  for (const [procedure, reason] of unreadable.slice(0, MAX_NAMED)) {
    warnings.push(`The procedure ${quote(procedure)} cannot be read in full: ${reason.replace(/^SOS "[^"]*": /, '')}`);
  }
  if (unreadable.length > MAX_NAMED) warnings.push(`Nor can ${unreadable.length - MAX_NAMED} more procedures.`);
  return warnings;
}

/** Without GetDataAvailability, a procedure that gives no values leaves no other trace. */
function withoutValues({ draft, profile, capabilities }: HarvestContext): string[] {
  if (profile.catalogue !== 'offerings') return [];
  const listed = new Set(
    draft.series
      .flatMap(({ procedure }) => [procedure, ...(procedure.parents ?? [])])
      .map(({ identifier }) => identifier),
  );
  const offered = capabilities.offerings.flatMap(({ identifier, procedures }) =>
    draft.skipped.has(identifier) ? [] : procedures,
  );
  const isParent = (id: string): boolean =>
    draft.procedures.all.some(({ parents }) => parents?.some(({ identifier }) => identifier === id));
  const missing = [...new Set(offered)].filter(
    (id) => !listed.has(id) && !draft.unreadable.has(id) && !isNetworkProcedure(id),
  );
  const named = missing.slice(0, MAX_NAMED).filter((id) => !isParent(id));
  if (!named.length) return [];
  const more = missing.length > MAX_NAMED ? ` and ${missing.length - MAX_NAMED} more` : '';
  return [
    `No values were found of ${named.map((id) => quote(id)).join(', ')}${more}. A procedure is listed once it has some.`,
  ];
}
