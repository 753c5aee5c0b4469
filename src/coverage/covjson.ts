import * as z from 'zod';
import { toDotPath } from 'zod/v4/core';
import { quote, unreadable } from '../model/error.ts';
import { type CoverageSample, type ReadOptions, SampleBuilder, severalSeries } from './sample.ts';

/** The part of CoverageJSON that a series at a point needs. A function, so that start-up does not pay for it. */
function documentSchemas() {
  const text = z.union([z.string(), z.record(z.string(), z.string())]);
  const unit = z.object({
    symbol: z.union([z.string(), z.object({ value: z.string() })]).nullish(),
    label: text.nullish(),
  });
  const parameters = z.record(z.string(), z.object({ unit: unit.nullish().catch(undefined) })).nullish();
  const list = z.custom<unknown[]>(Array.isArray, 'expected an array');
  const axis = z.object({
    values: list.nullish(),
    start: z.unknown().optional(),
    num: z.int().nullish(),
    coordinates: z.array(z.string()).nullish(),
  });
  const reference = z.object({ coordinates: z.array(z.string()), system: z.object({ type: z.string().optional() }) });
  const referencing = z.array(reference).nullish().catch(undefined);
  const embedded = 'expected an object; links to other documents are not followed';
  const coverage = z.object({
    domain: z.object({ axes: z.record(z.string(), axis), referencing }, embedded),
    parameters,
    ranges: z.record(z.string(), z.unknown(), embedded),
  });
  const range = z.object(
    { axisNames: z.array(z.string()).nullish(), shape: z.array(z.int()).nullish(), values: list },
    embedded,
  );
  return { coverage, range, collection: z.object({ coverages: z.array(coverage), parameters, referencing }) };
}

type Schemas = ReturnType<typeof documentSchemas>;
type Coverage = z.output<Schemas['coverage']>;
type Collection = z.output<Schemas['collection']>;

let schemas: Schemas | undefined;

/** Reads a Coverage, or a CoverageCollection whose members are parts of one series. */
export function readCoverageJson(text: string, options: ReadOptions): CoverageSample {
  schemas ??= documentSchemas();
  const { variable } = options;
  const collection = readCollection(text, schemas);
  const members = collection.coverages.filter(({ ranges }) => Object.hasOwn(ranges, variable));
  if (collection.coverages.length && !members.length) {
    const names = new Set(collection.coverages.flatMap(({ ranges }) => Object.keys(ranges)));
    throw unreadable(`The coverage has no parameter ${quote(variable)}, only ${quote([...names].join(', '), 300)}.`);
  }

  const sample = new SampleBuilder(options);
  const places = new Set<string>();
  for (const member of members) {
    const { axisName, steps } = stepsOf(member, collection);
    const { axisNames, shape, values } = checked(schemas.range, member.ranges[variable], `ranges.${variable}`);
    const other = axisNames?.find((name, index) => name !== axisName && (shape?.[index] ?? 1) > 1);
    if (other) throw severalSeries(`its values vary along the axis ${quote(other)}`);
    if (values.length !== steps.length) {
      throw unreadable(`The coverage has ${values.length} values for ${steps.length} times.`);
    }
    steps.forEach(({ time, place }, index) => {
      if (places.add(place).size > 1) throw severalSeries('it has several positions or levels');
      const value = values[index];
      sample.add(String(time), typeof value === 'number' || typeof value === 'string' ? value : JSON.stringify(value));
    });
  }
  const units = new Set(members.map((member) => unitOf(member, collection, variable)));
  if (units.size > 1) throw severalSeries('its parts are in different units');
  return sample.build([...units][0]);
}

function readCollection(text: string, { coverage, collection }: Schemas): Collection {
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch {
    throw unreadable(`The answer is no JSON, or is cut off. It starts with ${quote(text.trim())}.`);
  }
  const { type } = Object(document) as { type?: unknown };
  if (type === 'CoverageCollection') return checked(collection, document);
  if (type === 'Coverage') return { coverages: [checked(coverage, document)] };
  const found = typeof type === 'string' ? `a ${quote(type)}` : quote(text.trim());
  throw unreadable(`The answer is ${found}, not CoverageJSON. Set "format" to the server's token for that.`);
}

function checked<Schema extends z.ZodType>(schema: Schema, value: unknown, path?: string): z.output<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const issue = result.error.issues[0] as z.core.$ZodIssue;
  const where = [path, toDotPath(issue.path)].filter(Boolean).join('.');
  throw unreadable(`The CoverageJSON cannot be read at ${quote(where)}: ${issue.message}.`);
}

/** Each time, with the other coordinates as text that is the same for the same place. */
function stepsOf({ domain }: Coverage, collection: Collection): { axisName: string; steps: Step[] } {
  const temporal = (domain.referencing ?? collection.referencing)?.find(({ system }) => system.type === 'TemporalRS');
  const timeNames = [...(temporal?.coordinates ?? []), 't', 'time'];
  const isTime = (name: string): boolean => timeNames.includes(name);
  const axes = Object.entries(domain.axes).sort(([a], [b]) => a.localeCompare(b));
  const timeAxis = axes.find(([name, { coordinates }]) => isTime(name) || coordinates?.some(isTime));
  if (!timeAxis?.[1].values) throw unreadable('The coverage has no axis that lists times.');
  const [axisName, { values, coordinates }] = timeAxis;

  const others = axes.filter(([name]) => name !== axisName);
  for (const [name, axis] of others) {
    const length = axis.values?.length ?? axis.num ?? 1;
    const advice = name === 'z' ? ' (choose one with "level")' : '';
    if (length > 1) throw severalSeries(`its axis ${quote(name)} has ${length} values${advice}`);
  }
  const place = JSON.stringify(others.map(([, axis]) => axis.values ?? axis.start));
  // A composite axis holds tuples, such as [t, x, y].
  const at = coordinates?.findIndex(isTime) ?? 0;
  const steps = values.map((entry): Step => {
    return Array.isArray(entry) ? { time: entry[at], place: place + entry.toSpliced(at, 1) } : { time: entry, place };
  });
  return { axisName, steps };
}

interface Step {
  time: unknown;
  place: string;
}

function unitOf(member: Coverage, collection: Collection, variable: string): string | undefined {
  const { symbol, label } = (member.parameters?.[variable] ?? collection.parameters?.[variable])?.unit ?? {};
  if (symbol) return typeof symbol === 'string' ? symbol : symbol.value;
  return typeof label === 'string' ? label : (label?.en ?? Object.values(label ?? {})[0]);
}
