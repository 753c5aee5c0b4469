import { least } from 'd3-array';
import * as z from 'zod';
import { toDotPath } from 'zod/v4/core';
import { findCrs } from '../geo/crs.ts';
import { quote, unreadable } from '../model/error.ts';
import { offsetBetween } from './cell.ts';
import { textIn } from './description.ts';
import { type CellSample, numberIn, type Position, type ReadOptions, SampleBuilder, severalSeries } from './sample.ts';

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
    bounds: list.nullish(),
    start: z.unknown().optional(),
    num: z.int().nullish(),
    coordinates: z.array(z.string()).nullish(),
  });
  const system = z.object({ type: z.string().optional(), id: z.string().optional().catch(undefined) });
  const reference = z.object({ coordinates: z.array(z.string()), system });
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

/** Reads a Coverage, or a CoverageCollection whose members are parts of one series. `asked` is the point asked for. */
export function readCoverageJson(text: string, options: ReadOptions, asked: Position = [0, 0]): CellSample {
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
    if (steps.length && values.length > steps.length && values.length % steps.length === 0) {
      // pygeoapi leaves the vertical axis out.
      throw severalSeries(`it has ${values.length / steps.length} values for each time (choose a level with "level")`);
    }
    if (values.length !== steps.length) {
      throw unreadable(`The coverage has ${values.length} values for ${steps.length} times.`);
    }
    steps.forEach(({ time, bounds, place }, index) => {
      if (places.add(place).size > 1) throw severalSeries('it has several positions or levels');
      const value = values[index];
      const written = typeof value === 'number' || typeof value === 'string' ? value : JSON.stringify(value);
      sample.add(String(time), written, bounds);
    });
  }
  const units = new Set(members.map((member) => unitOf(member, collection, variable)));
  if (units.size > 1) throw severalSeries('its parts are in different units');
  return { ...sample.build([...units][0]), ...(members[0] && placeOf(members[0], collection, asked)) };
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
  const [axisName, { values, bounds, coordinates }] = timeAxis;

  const others = axes.filter(([name]) => name !== axisName);
  for (const [name, axis] of others) {
    const length = axis.values?.length ?? axis.num ?? 1;
    const advice = name === 'z' ? ' (choose one with "level")' : '';
    if (length > 1) throw severalSeries(`its axis ${quote(name)} has ${length} values${advice}`);
  }
  const place = JSON.stringify(others.map(([, axis]) => axis.values ?? axis.start));
  // A composite axis holds tuples, such as [t, x, y].
  const at = coordinates?.findIndex(isTime) ?? 0;
  if (bounds && bounds.flat().length !== 2 * values.length) {
    throw unreadable(`The coverage has ${bounds.flat().length} bounds for ${values.length} times.`);
  }
  const ends = bounds?.flat().map(String);
  const steps = values.map((entry, index): Step => {
    if (Array.isArray(entry)) return { time: entry[at], place: place + entry.toSpliced(at, 1) };
    return { time: entry, bounds: ends?.slice(2 * index, 2 * index + 2), place };
  });
  return { axisName, steps };
}

interface Step {
  time: unknown;
  bounds?: string[] | undefined;
  place: string;
}

/** Without a cell if the coverage does not name one, or does so in a system that is not known. */
function placeOf({ domain }: Coverage, collection: Collection, asked: Position): Pick<CellSample, 'cell' | 'level'> {
  const coordinate = (...names: string[]): number | undefined => {
    for (const [name, { values, start, coordinates }] of Object.entries(domain.axes)) {
      const first = values?.[0] ?? start;
      const at = coordinates?.findIndex((each) => names.includes(each)) ?? -1;
      if (Array.isArray(first) ? at >= 0 : names.includes(name))
        return numberIn(Array.isArray(first) ? first[at] : first);
    }
    return undefined;
  };
  const [x, y] = [coordinate('x', 'lon', 'longitude'), coordinate('y', 'lat', 'latitude')];
  const level = coordinate('z');
  if (x === undefined || y === undefined) return { level };
  const references = domain.referencing ?? collection.referencing;
  const { type, id = 'CRS84' } = references?.find(({ coordinates }) => coordinates.includes('x'))?.system ?? {};
  const crs = findCrs(id);
  if (!crs || (type === 'ProjectedCRS' && crs.isGeographic)) return { level };
  // Servers disagree on whether `x` is the first axis or the eastward one.
  const orders: Position[] = crs.isNorthFirst
    ? [
        [x, y],
        [y, x],
      ]
    : [[x, y]];
  const cells = orders.map((pair) => (crs.isGeographic ? pair : crs.toLonLat(pair, true))).filter((cell) => !!cell);
  return { cell: least(cells, (cell) => Math.hypot(...offsetBetween(cell, asked))), level };
}

function unitOf(member: Coverage, collection: Collection, variable: string): string | undefined {
  const { symbol, label } = (member.parameters?.[variable] ?? collection.parameters?.[variable])?.unit ?? {};
  if (symbol) return typeof symbol === 'string' ? symbol : symbol.value;
  return textIn(label);
}
