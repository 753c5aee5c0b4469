import { parseXml } from '../../src/xml/parse.ts';
import { type Process, Refusal } from './process.ts';

type Element = ReturnType<typeof parseXml>;
type Reading = [time: string | undefined, value: string | undefined];

const NO_DATA = -9999;

export const seriesSummary: Process = {
  id: 'series-summary',
  title: 'Summary of a time series',
  abstract: 'Fetches observations, and gives their mean and a table of daily statistics.',
  inputs: [{ id: 'url', title: 'A GetObservation URL of the demo SOS', type: 'anyURI' }],
  outputs: [
    { id: 'table', title: 'Count, minimum, mean and maximum by UTC day', type: ['text/csv'] },
    { id: 'mean', title: 'Mean of all values', type: 'double' },
    { id: 'count', title: 'Number of values', type: 'integer' },
  ],
  async execute({ url: [url = ''] = [] }, run) {
    const document = await run.fetchText(url, 'url');
    if (!document.trimStart().startsWith('<')) throw new Refusal('WrongInputData', 'url', 'The answer is not XML.');
    run.progress(50);
    const days = new Map<string, number[]>();
    for (const [time = '', text] of readings(parseXml(document))) {
      const value = Number.parseFloat(text ?? '');
      if (Number.isNaN(value) || value === NO_DATA) continue;
      const day = new Date(time).toISOString().slice(0, 10);
      if (!days.has(day)) days.set(day, []);
      days.get(day)?.push(value);
    }
    const all = [...days.values()].flat();
    if (!all.length) throw new Refusal('WrongInputData', 'url', 'The series has no values in this period.');
    const rows = [...days].map(([day, values]) =>
      [day, values.length, Math.min(...values), meanOf(values).toFixed(4), Math.max(...values)].join(),
    );
    const table = `day,count,minimum,mean,maximum\n${rows.sort().join('\n')}\n`;
    return { table, mean: String(meanOf(all)), count: String(all.length) };
  },
};

function meanOf(values: number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** WaterML points, SWE arrays of time and value, or single O&M values. */
function readings(root: Element): Reading[] {
  return root.descendants('OM_Observation').flatMap((observation): Reading[] => {
    const points = observation.descendants('MeasurementTVP');
    if (points.length) return points.map((point) => [point.textAt('time'), point.textAt('value')]);
    const [array] = observation.descendants('DataArray');
    if (!array) return [[observation.textAt('phenomenonTime/TimeInstant/timePosition'), observation.textAt('result')]];
    const encoding = array.first('encoding/TextEncoding');
    return (array.textAt('values') ?? '').split(encoding?.attribute('blockSeparator') || '\n').map((block) => {
      const tokens = block.trim().split(encoding?.attribute('tokenSeparator') || ',');
      return [tokens[0], tokens.at(-1)];
    });
  });
}
