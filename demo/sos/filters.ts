import type { XmlElement } from '../../src/xml/element.ts';
import type { Period, Station } from '../data/dataset.ts';
import { invalid } from './exception.ts';

/** The times that pass, or 52°North's two words for the ends of a series. */
export type TimeFilter = Period | 'first' | 'latest';
export type SpaceFilter = (station: Station) => boolean;

const DATE_TIME = /^(\d{4}-\d\d-\d\d)(?:(T\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;

function timeOf(text: string): number {
  const [, date, clock = 'T00:00', zone = 'Z'] = DATE_TIME.exec(text) ?? [];
  const time = Date.parse(`${date}${clock}${zone}`);
  // Date.parse lets 30 February roll over into March.
  if (!date || Number.isNaN(time) || !new Date(date).toISOString().startsWith(date)) {
    throw invalid('temporalFilter', text);
  }
  return time;
}

function during(begin: string, end: string): Period {
  if (timeOf(begin) >= timeOf(end)) throw invalid('temporalFilter', `${begin}/${end}`);
  return { start: timeOf(begin) + 1, end: timeOf(end) - 1 };
}

function at(instant: string): TimeFilter {
  if (instant === 'first' || instant === 'latest') return instant;
  return { start: timeOf(instant), end: timeOf(instant) };
}

/** Each result is known the moment it is observed, so both references filter alike. */
function checkTimeReference(reference: string): void {
  if (!/^(\w+:)?(phenomenonTime|resultTime)$/.test(reference)) throw invalid('temporalFilter', reference);
}

/** `om:phenomenonTime,BEGIN/END` means During, `om:phenomenonTime,INSTANT` TEquals. */
export function kvpTimeFilter(text: string): TimeFilter {
  const [, reference = '', begin, end] = /^([^,]+),([^,/]+)(?:\/([^,/]+))?$/.exec(text) ?? [];
  if (!begin) throw invalid('temporalFilter', text);
  checkTimeReference(reference);
  return end ? during(begin, end) : at(begin);
}

export function xmlTimeFilter(operator: XmlElement): TimeFilter {
  checkTimeReference(operator.textAt('ValueReference') ?? '');
  const instant = operator.textAt('TimeInstant/timePosition');
  const begin = operator.textAt('TimePeriod/beginPosition');
  const end = operator.textAt('TimePeriod/endPosition');
  if (operator.name === 'During' && begin && end) return during(begin, end);
  if (operator.name === 'TEquals' && instant) return at(instant);
  const [earliest, latest] = [instant ?? begin, instant ?? end];
  if (operator.name === 'Before' && earliest) return { start: -Infinity, end: timeOf(earliest) - 1 };
  if (operator.name === 'After' && latest) return { start: timeOf(latest) + 1, end: Infinity };
  throw invalid('temporalFilter', operator.name);
}

function within(corners: string[], crs = '4326'): SpaceFilter {
  const [south = NaN, west = NaN, north = NaN, east = NaN] = corners.map((text) => Number(text || NaN));
  if (corners.length !== 4 || !(south <= north && west <= east)) throw invalid('spatialFilter', corners.join(','));
  if (!/\b4326$/.test(crs)) throw invalid('spatialFilter', crs);
  return ({ latitude, longitude }) => latitude >= south && latitude <= north && longitude >= west && longitude <= east;
}

/** `REFERENCE,SOUTH,WEST,NORTH,EAST[,CRS]` */
export function kvpSpaceFilter(text: string): SpaceFilter {
  const parts = text.split(',');
  return within(parts.slice(1, 5), parts[5]);
}

export function xmlSpaceFilter(operator: XmlElement): SpaceFilter {
  const envelope = operator.first('Envelope');
  if (operator.name !== 'BBOX' || !envelope) throw invalid('spatialFilter', operator.name);
  const corners = ['lowerCorner', 'upperCorner'].flatMap((name) => envelope.textAt(name)?.split(/\s+/) ?? []);
  return within(corners, envelope.attribute('srsName'));
}
