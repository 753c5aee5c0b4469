import { mapBounded } from '../../model/async.ts';
import type { Named } from '../../model/series-source.ts';
import { detached } from '../../xml/stream.ts';
import { readSensor, type Sensor, type SensorOutput } from '../metadata/sensor.ts';
import { type DeclaredNils, sensorFormatOf } from '../profile.ts';
import type { HarvestContext } from './context.ts';
import type { Draft } from './draft.ts';
import { WIDTH } from './request-group.ts';

export type Sensors = ReadonlyMap<string, Sensor>;

/** Describes as many of the procedures as `probes.sensors` allows. */
export async function describeSensors(context: HarvestContext, procedures: Iterable<string>): Promise<Sensors> {
  const sensors = new Map<string, Sensor>();
  if (!context.has('DescribeSensor')) return sensors;
  const { probes } = context.observations.client.settings;
  const requests = context.requestGroup('sensor');
  const format = sensorFormatOf(context.capabilities);
  await mapBounded([...new Set(procedures)].slice(0, probes.sensors), WIDTH, async (procedure) => {
    const reply = await requests.optional(procedure, () =>
      context.send({ operation: 'DescribeSensor', procedure, format }, async (answer) =>
        detached(readSensor(await answer.xml())),
      ),
    );
    if (reply?.ok) sensors.set(procedure, reply.value);
  });
  return sensors;
}

/**
 * The procedures to describe in this harvest: new ones, then the next in a pass over all, which may take several
 * harvests, then those that may yet tell a unit or a position.
 */
export function worthDescribing(context: HarvestContext): string[] {
  const { draft, harvest, profile, previousProfile } = context;
  const { series } = draft;
  const known = new Set(harvest.previous.map(({ procedure }) => procedure.identifier));
  const all = [...new Set(series.map(({ procedure }) => procedure.identifier))].sort();
  const fresh = known.size ? all.filter((procedure) => !known.has(procedure)) : [];
  const from = previousProfile?.nextSensor ?? (context.isThorough ? '' : undefined);
  const pass = all.filter((procedure) => from !== undefined && procedure >= from);
  const budget = context.observations.client.settings.probes.sensors;
  profile.nextSensor = pass[Math.max(0, budget - fresh.length)];
  const lacking = series.filter(
    ({ uom, nonNumeric, feature }) => !(uom || nonNumeric) || !draft.points.has(feature.identifier),
  );
  return [...fresh, ...pass, ...lacking.map(({ procedure }) => procedure.identifier)];
}

/** Fills in what the lists left open. A sensor's position is its feature's only if it has just one. */
export function applySensors({ draft }: HarvestContext, sensors: Sensors): void {
  const described = draft.series.filter(({ procedure }) => sensors.has(procedure.identifier));
  for (const [procedure, all] of Map.groupBy(described, (series) => series.procedure)) {
    const { label, labels, parents, point } = sensors.get(procedure.identifier) as Sensor;
    draft.procedures.share({ identifier: procedure.identifier, label, labels });
    if (parents.length) procedure.parents = parents.map((parent) => draft.procedures.share(parent));
    for (const series of all) {
      const output = outputOf(sensors, procedure.identifier, series.phenomenon.identifier);
      series.uom ??= output?.uom;
      if (!series.lastValue) series.nonNumeric ??= output?.nonNumeric;
    }
    const [feature, ...others] = new Set(all.map((series) => series.feature.identifier));
    if (feature && !others.length) draft.place(feature, point);
  }
  labelPhenomena(draft, sensors);
}

function outputOf(sensors: Sensors, procedure: string, phenomenon: string): SensorOutput | undefined {
  return sensors.get(procedure)?.outputs.find(({ definition }) => definition === phenomenon);
}

/** The name that most sensors give a phenomenon, unless it is another's too. */
function labelPhenomena(draft: Draft, sensors: Sensors): void {
  const named = [...Map.groupBy(draft.series, ({ phenomenon }) => phenomenon)].map(([phenomenon, its]): Named => {
    const { identifier } = phenomenon;
    const names = its
      .flatMap(({ procedure }) => outputOf(sensors, procedure.identifier, identifier)?.name ?? [])
      .sort();
    const [commonest] = [...Map.groupBy(names, (name) => name).values()].sort((a, b) => b.length - a.length);
    return { identifier, label: phenomenon.label ?? commonest?.[0] };
  });
  for (const [only, ...others] of Map.groupBy(named, ({ label }) => label?.toLowerCase()).values()) {
    if (only && !others.length) draft.phenomena.share(only);
  }
}

/** Keeps what the sensors declare to mean "not measured", and what those that were not asked declared before. */
export function learnNilValues({ profile, previousProfile }: HarvestContext, sensors: Sensors): void {
  const declared = [
    ...(previousProfile?.nilValues ?? []).flatMap(({ procedures, ...rest }) =>
      procedures.filter((procedure) => !sensors.has(procedure)).map((procedure) => ({ ...rest, procedure })),
    ),
    ...[...sensors].flatMap(([procedure, { outputs }]) =>
      outputs.flatMap(({ definition, nilValues }) =>
        nilValues ? { phenomenon: definition, values: nilValues, procedure } : [],
      ),
    ),
  ];
  const groups = [...Map.groupBy(declared, ({ phenomenon, values }) => JSON.stringify([phenomenon, values]))];
  const nilValues = groups
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, its]): DeclaredNils => {
      const [phenomenon, values] = JSON.parse(key);
      return { phenomenon, values, procedures: its.map(({ procedure }) => procedure).sort() };
    });
  profile.nilValues = nilValues.length ? nilValues : undefined;
}
