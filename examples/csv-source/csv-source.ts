import { parse } from 'csv-parse/browser/esm/sync';
import { ColumnsBuilder, type SeriesSource, type SourceSeries, WeirError } from 'weir-gateway';

const HEADER = ['station', 'longitude', 'latitude', 'phenomenon', 'unit', 'time', 'value'] as const;
const TOLERANT = { bom: true, trim: true, skip_empty_lines: true, skip_records_with_empty_values: true };
type Fields = Record<(typeof HEADER)[number], string>;

function number(text: string): number {
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  throw new Error(`"${text}" is not a number.`);
}

function instant(text: string): number {
  try {
    return Temporal.Instant.from(text).epochMilliseconds;
  } catch {
    throw new Error(`"${text}" is not an ISO 8601 time with an offset.`);
  }
}

function columns(header: string[]): string[] {
  const names = header.map((name) => name.toLowerCase());
  if (HEADER.every((name) => names.includes(name))) return names;
  throw new Error(`Its header must be ${HEADER}.`);
}

/** A UTF-8 file at a URL, with the columns of `HEADER` and one measurement in each row. */
export function csvSource(id: string, url: string): SeriesSource {
  const unreadable = (cause: string) => new WeirError(502, 'UnreadableResponse', `The CSV of "${id}": ${cause}`);

  async function rows() {
    const response = await fetch(url, { signal: AbortSignal.timeout(30_000) });
    if (!response.ok) throw unreadable(`The server answered HTTP ${response.status}.`);
    // Names become ids, so those that look alike must be alike.
    const text = (await response.text()).normalize().replaceAll('\u00A0', ' ').replace(/\r\n?/g, '\n');
    if (text.includes('\uFFFD')) throw unreadable('It is not UTF-8.');
    if (!text.trim()) throw unreadable('It has no rows.');
    const delimiter = /[,;\t]/.exec(text)?.[0];
    try {
      return parse<Fields>(text, { columns, delimiter, ...TOLERANT }).map((row) => ({
        ...row,
        position: [number(row.longitude), number(row.latitude)] as [number, number],
        time: instant(row.time),
        value: row.value ? number(row.value) : Number.NaN,
      }));
    } catch (thrown) {
      throw unreadable((thrown as Error).message);
    }
  }

  return {
    id,
    type: 'CSV',
    async catalogue() {
      const lastRows = new Map((await rows()).map((row) => [JSON.stringify([row.station, row.phenomenon]), row]));
      const series = [...lastRows.values()].map(
        ({ station, position, phenomenon, unit }): SourceSeries => ({
          offering: { identifier: id },
          procedure: { identifier: station },
          phenomenon: { identifier: phenomenon },
          feature: { identifier: station, position },
          uom: unit,
        }),
      );
      return { series };
    },
    // Weir sorts the values, and drops those outside the window that it asked for.
    async values({ series }) {
      const found = new ColumnsBuilder();
      for (const { station, phenomenon, unit, time, value } of await rows()) {
        if (station !== series.feature.identifier || phenomenon !== series.phenomenon.identifier) continue;
        if (unit !== series.uom) throw unreadable(`${phenomenon} at ${station} is in ${unit} and in ${series.uom}.`);
        found.push(time, value);
      }
      return { columns: found.build() };
    },
  };
}
