import { type AttributeValues, element, type Markup, xmlDocument } from '../../src/xml/write.ts';
import { type Language, labelOf, type Named, type Period } from '../data/dataset.ts';

/** A document in pieces, written only as it is read. */
export type Pieces = Iterable<string>;

export const NAMESPACES = {
  sos: 'http://www.opengis.net/sos/2.0',
  swes: 'http://www.opengis.net/swes/2.0',
  ows: 'http://www.opengis.net/ows/1.1',
  fes: 'http://www.opengis.net/fes/2.0',
  gml: 'http://www.opengis.net/gml/3.2',
  om: 'http://www.opengis.net/om/2.0',
  swe: 'http://www.opengis.net/swe/2.0',
  wml2: 'http://www.opengis.net/waterml/2.0',
  sf: 'http://www.opengis.net/sampling/2.0',
  sams: 'http://www.opengis.net/samplingSpatial/2.0',
  xlink: 'http://www.w3.org/1999/xlink',
  xsi: 'http://www.w3.org/2001/XMLSchema-instance',
  inspire_dls: 'http://inspire.ec.europa.eu/schemas/inspire_dls/1.0',
  inspire_common: 'http://inspire.ec.europa.eu/schemas/common/1.0',
};

export const WGS84 = 'http://www.opengis.net/def/crs/EPSG/0/4326';
export const UNKNOWN = 'http://www.opengis.net/def/nil/OGC/0/unknown';
export const SAMPLING_POINT = 'http://www.opengis.net/def/samplingFeatureType/OGC-OM/2.0/SF_SamplingPoint';
export const MEASUREMENT = 'http://www.opengis.net/def/observationType/OGC-OM/2.0/OM_Measurement';
export const ARRAY_OBSERVATION = 'http://www.opengis.net/def/observationType/OGC-OM/2.0/OM_SWEArrayObservation';

/** INSPIRE names languages by ISO 639-2/B. */
export const LANGUAGE_CODES: Record<Language, string> = { en: 'eng', de: 'ger' };

/** No escaped text can hold this character. */
const HOLE: Markup = { xml: '\0' };
const CHUNK_CHARACTERS = 65_536;

export function declare(...prefixes: (keyof typeof NAMESPACES)[]): AttributeValues {
  return Object.fromEntries(prefixes.map((prefix) => [`xmlns:${prefix}`, NAMESPACES[prefix]]));
}

/** An element that holds nothing but text. */
export function leaf(name: string, text: string | number): Markup {
  return element(name, {}, text);
}

export function reference(name: string, target: Named, language: Language): Markup {
  return element(name, { 'xlink:href': target.id, 'xlink:title': labelOf(target.label, language) });
}

/** 52°North gives a name's language as its code space. */
export function localisedName(name: string, target: Named, language: Language): Markup {
  return element(name, { codeSpace: LANGUAGE_CODES[language] }, labelOf(target.label, language));
}

export function isoTime(time: number): string {
  return new Date(time).toISOString();
}

export function timePeriod(id: string, { start, end }: Period): Markup {
  const ends = [leaf('gml:beginPosition', isoTime(start)), leaf('gml:endPosition', isoTime(end))];
  return element('gml:TimePeriod', { 'gml:id': id }, ends);
}

/** Writes `pieces` at the place where `frame` puts the hole that it is given. */
export function* around(frame: (hole: Markup) => Markup, pieces: Pieces): Pieces {
  const [head = '', tail = ''] = frame(HOLE).xml.split(HOLE.xml);
  yield head;
  yield* pieces;
  yield tail;
}

export function documentOf(name: string, attributes: AttributeValues, pieces: Pieces): Pieces {
  return around((hole) => ({ xml: xmlDocument(element(name, attributes, hole)) }), pieces);
}

/** Pulls pieces only as fast as the client reads, so an answer of any length takes constant memory. */
export function xmlResponse(pieces: Pieces, status = 200): Response {
  const iterator = pieces[Symbol.iterator]();
  const encoder = new TextEncoder();
  const body = new ReadableStream<Uint8Array>({
    pull(controller): void {
      let chunk = '';
      for (let next = iterator.next(); !next.done; next = iterator.next()) {
        chunk += next.value;
        if (chunk.length < CHUNK_CHARACTERS) continue;
        controller.enqueue(encoder.encode(chunk));
        return;
      }
      controller.enqueue(encoder.encode(chunk));
      controller.close();
    },
  });
  return new Response(body, { status, headers: { 'Content-Type': 'application/xml;charset=UTF-8' } });
}
