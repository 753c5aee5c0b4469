import { setTimeout } from 'node:timers/promises';
import { type Parameter, type Process, Refusal } from './process.ts';
import { seriesSummary } from './series-summary.ts';

const MAX_SLEEP_SECONDS = 600;
const GEOJSON = ['application/geo+json'];

function optional(id: string, type: Parameter['type'], defaultValue: string): Parameter {
  return { id, title: id, type, minOccurs: 0, defaultValue };
}

const echo: Process = {
  id: 'echo',
  title: 'Echo',
  abstract: 'Returns its literal inputs.',
  inputs: [
    { id: 'text', title: 'Any text', type: 'string' },
    optional('count', 'integer', '1'),
    optional('flag', 'boolean', 'false'),
    { ...optional('colour', 'string', 'red'), allowedValues: ['red', 'green', 'blue'] },
    { id: 'tag', title: 'Up to three tags', type: 'string', minOccurs: 0, maxOccurs: 3 },
  ],
  outputs: [
    { id: 'text', title: 'The text', type: 'string' },
    { id: 'received', title: 'All inputs as JSON', type: 'string' },
  ],
  execute: (inputs) => ({ text: inputs.text?.[0] ?? '', received: JSON.stringify(inputs) }),
};

const sleep: Process = {
  id: 'sleep',
  title: 'Sleep',
  abstract: 'Waits, and reports its progress in steps of 10 %.',
  inputs: [optional('seconds', 'double', '2')],
  outputs: [{ id: 'slept', title: 'Seconds slept', type: 'double' }],
  async execute(inputs, { progress, signal }) {
    const seconds = Number(inputs.seconds?.[0]);
    if (!(seconds >= 0 && seconds <= MAX_SLEEP_SECONDS)) {
      throw new Refusal('InvalidParameterValue', 'seconds', `seconds must be between 0 and ${MAX_SLEEP_SECONDS}`);
    }
    for (let percent = 0; percent < 100; percent += 10) {
      progress(percent);
      await setTimeout(seconds * 100, undefined, { signal, ref: false });
    }
    return { slept: String(seconds) };
  },
};

const fail: Process = {
  id: 'fail',
  title: 'Fail',
  abstract: 'Always fails, with the given message.',
  inputs: [optional('message', 'string', 'failed on purpose')],
  outputs: [{ id: 'never', title: 'Never produced', type: 'string' }],
  execute(inputs) {
    throw new Refusal('NoApplicableCode', undefined, inputs.message?.[0] ?? '');
  },
};

function positionsOf(node: unknown): number[][] {
  if (Array.isArray(node)) return typeof node[0] === 'number' ? [node] : node.flatMap(positionsOf);
  const { features, geometry, geometries, coordinates } = Object(node);
  return [features, geometry, geometries, coordinates].filter(Boolean).flatMap(positionsOf);
}

const centroid: Process = {
  id: 'centroid',
  title: 'Centroid',
  abstract: 'The mean of the distinct positions of a GeoJSON geometry.',
  inputs: [{ id: 'geometry', title: 'Geometry', type: GEOJSON }],
  outputs: [{ id: 'centroid', title: 'Centroid', type: GEOJSON }],
  async execute(inputs) {
    const geometry = await new Response(inputs.geometry?.[0]).json().catch(() => undefined);
    const positions = [...new Map(positionsOf(geometry).map((position) => [position.join(), position])).values()];
    if (!positions.length) throw new Refusal('WrongInputData', 'geometry', 'geometry is not GeoJSON with a position');
    const mean = (axis: number): number => positions.reduce((sum, at) => sum + (at[axis] ?? 0), 0) / positions.length;
    return { centroid: JSON.stringify({ type: 'Point', coordinates: [mean(0), mean(1)] }) };
  },
};

const bbox: Process = {
  id: 'bbox',
  title: 'Grow a bounding box',
  abstract: 'Adds a margin on every side.',
  inputs: [{ id: 'box', title: 'Box', type: 'box' }, optional('margin', 'double', '1')],
  outputs: [{ id: 'box', title: 'Grown box', type: 'box' }],
  execute(inputs) {
    const parts = inputs.box?.[0]?.split(',') ?? [];
    const margin = Number(inputs.margin?.[0]);
    const corners = parts.slice(0, 4).map((part, index) => Number(part) + (index < 2 ? -margin : margin));
    return { box: [...corners, parts[4]].join() };
  },
};

const digest: Process = {
  id: 'digest',
  title: 'SHA-256',
  abstract: 'The digest of a text, as bytes. Runs asynchronously only.',
  mode: 'async',
  inputs: [{ id: 'data', title: 'Data', type: ['text/plain', 'text/csv', 'text/xml'] }],
  outputs: [{ id: 'sha256', title: 'Digest', type: ['application/octet-stream'] }],
  async execute(inputs) {
    const bytes = new TextEncoder().encode(inputs.data?.[0]);
    return { sha256: new Uint8Array(await crypto.subtle.digest('SHA-256', bytes)) };
  },
};

export const PROCESSES: readonly Process[] = [seriesSummary, echo, sleep, fail, centroid, bbox, digest];
