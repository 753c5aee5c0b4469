import { mapBounded } from '../../model/async.ts';
import { detached } from '../../xml/stream.ts';
import { readSensor, type Sensor } from '../metadata/sensor.ts';
import { sensorFormatOf } from '../profile.ts';
import { WIDTH } from './request-group.ts';
import type { Survey } from './survey.ts';

export type Sensors = ReadonlyMap<string, Sensor>;

/** Describes as many of the procedures as `probes.sensors` allows. */
export async function describeSensors(survey: Survey, procedures: Iterable<string>): Promise<Sensors> {
  const sensors = new Map<string, Sensor>();
  if (!survey.has('DescribeSensor')) return sensors;
  const requests = survey.requestGroup('sensor', survey.observations.client.settings.probes.sensors);
  const format = sensorFormatOf(survey.capabilities);
  await mapBounded([...new Set(procedures)], WIDTH, async (procedure) => {
    const reply = await requests.optional(procedure, () =>
      survey.send({ operation: 'DescribeSensor', procedure, format }, async (answer) =>
        detached(readSensor(await answer.xml())),
      ),
    );
    if (reply?.ok) sensors.set(procedure, reply.value);
  });
  return sensors;
}

/** Fills in what the lists left open. A sensor's position is its feature's only if it has just one. */
export function applySensors({ draft }: Survey, sensors: Sensors): void {
  const described = draft.series.filter(({ procedure }) => sensors.has(procedure.identifier));
  for (const [procedure, all] of Map.groupBy(described, (series) => series.procedure)) {
    const { label, labels, parents, outputs, point } = sensors.get(procedure.identifier) as Sensor;
    draft.procedures.share({ identifier: procedure.identifier, label, labels });
    if (parents.length) procedure.parents = parents.map((parent) => draft.procedures.share(parent));
    for (const series of all) {
      const output = outputs.find(({ definition }) => definition === series.phenomenon.identifier);
      series.uom ??= output?.uom;
      if (!series.lastValue) series.nonNumeric ??= output?.nonNumeric;
    }
    const [feature, ...others] = new Set(all.map((series) => series.feature.identifier));
    if (feature && !others.length) draft.place(feature, point);
  }
}
