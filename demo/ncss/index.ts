import { FIELDS, GRID, MODEL_YEARS } from '../data/climate.ts';

const HEADER = 'time,station,latitude[unit="degrees_north"],longitude[unit="degrees_east"],tas[unit="degC"]';

const DESCRIPTION = `<?xml version="1.0" encoding="UTF-8"?>
<gridDataset location="synthetic">
  <gridSet name="time lat lon">
    <grid name="tas" type="float">
      <attribute name="long_name" value="Air temperature"/>
      <attribute name="units" value="degC"/>
    </grid>
  </gridSet>
  <LatLonBox>
    <west>${GRID.west}</west><east>${GRID.east}</east><south>${GRID.south}</south><north>${GRID.north}</north>
  </LatLonBox>
  <TimeSpan>
    <begin>${MODEL_YEARS[0]}-07-01T00:00:00Z</begin><end>${MODEL_YEARS.at(-1)}-07-01T00:00:00Z</end>
  </TimeSpan>
</gridDataset>
`;

function refusal(status: number, message: string): Response {
  return new Response(`${message}\n`, { status });
}

function cellCentre(degrees: number): number {
  return Math.round(degrees / GRID.cellDegrees) * GRID.cellDegrees;
}

/** The "grid as point" request of a THREDDS NetCDF Subset Service, at `…/{dataset}.nc`, and its description. */
export function ncss(request: Request): Response {
  const { pathname, searchParams: query } = new URL(request.url);
  const field = FIELDS.get(/([^/]+)\.nc(\/dataset\.xml)?$/.exec(pathname)?.[1] ?? '');
  if (!field) return refusal(404, `The datasets are ${[...FIELDS.keys()].map((id) => `${id}.nc`).join(', ')}.`);
  if (pathname.endsWith('.xml')) return new Response(DESCRIPTION, { headers: { 'Content-Type': 'application/xml' } });
  if (query.get('var') !== 'tas') return refusal(400, 'The only variable is tas.');
  if (query.get('accept')?.toLowerCase() !== 'csv') return refusal(400, 'The only format is accept=csv.');
  const longitude = Number(query.get('longitude') ?? NaN);
  const latitude = Number(query.get('latitude') ?? NaN);
  if (Number.isNaN(longitude + latitude)) return refusal(400, 'A latitude and a longitude are required.');
  if (longitude < GRID.west || longitude > GRID.east || latitude < GRID.south || latitude > GRID.north) {
    return refusal(400, `Requested Lat/Lon Point (${latitude} ${longitude}) is not contained in the Data.`);
  }

  const [x, y] = [cellCentre(longitude), cellCentre(latitude)];
  const place = `GridPointRequestedAt[${latitude.toFixed(3)}N_${longitude.toFixed(3)}E],${y.toFixed(3)},${x.toFixed(3)}`;
  // As THREDDS does, it gives only the present step unless it is asked for all.
  const years = [query.get('temporal'), query.get('time')].includes('all')
    ? MODEL_YEARS
    : [new Date().getUTCFullYear()];
  const rows = years.map((year) => `${year}-07-01T00:00:00Z,${place},${field(year, x, y).toFixed(4)}`);
  return new Response(`${[HEADER, ...rows].join('\n')}\n`, { headers: { 'Content-Type': 'text/plain;charset=UTF-8' } });
}
