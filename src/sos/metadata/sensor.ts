import type { WrittenPoint } from '../../geo/locate.ts';
import type { Named } from '../../model/series-source.ts';
import type { XmlElement } from '../../xml/element.ts';
import { NON_NUMERIC } from '../observations/read-fields.ts';
import { uomOf } from '../observations/units.ts';
import { timeReader } from '../time.ts';
import { expectPayload, horizontal, type Period, readNames, readPeriod, readPoint } from './gml.ts';

export interface SensorOutput {
  /** The observed property. */
  definition: string;
  /** What the sensor calls it. */
  name: string | undefined;
  uom: string | undefined;
  /** The values that mean "not measured". */
  nilValues: string[] | undefined;
  /** What it holds instead of numbers. */
  nonNumeric: string | undefined;
}

export interface Sensor extends Pick<Named, 'label' | 'labels'> {
  id: string | undefined;
  shortName: string | undefined;
  longName: string | undefined;
  description: string | undefined;
  point: WrittenPoint | undefined;
  outputs: SensorOutput[];
  /** The times that its outputs allow. */
  period: Period | undefined;
  features: string[];
  parents: Named[];
}

const PROCESS =
  /^(Physical)?(System|Component)$|^(Simple|Aggregate|Observation)Process$|^Process(Model|Chain)?$|^(ComponentArray|DataSource)$/;
export const SENSOR_DOCUMENT = new RegExp(`^(DescribeSensorResponse|SensorML)$|${PROCESS.source}`);

/** Reads SensorML 1.0 and 2.0, bare or in a DescribeSensor response. */
export function readSensor(root: XmlElement): Sensor {
  const payload = expectPayload(root, SENSOR_DOCUMENT, 'a sensor description');
  const process = processIn(currentDescription(payload)) ?? payload;
  const identifiers = process.all('identification/IdentifierList/identifier');
  const term = (kind: RegExp): string | undefined =>
    (
      identifiers.find((each) =>
        [each.attribute('name'), each.first('Term')?.attribute('definition')].some(says(kind)),
      ) ??
      // In 2.0, a label is all that a term must have.
      identifiers.find((each) => says(kind)(each.textAt('Term/label')))
    )?.proseAt('Term/value');
  const shortName = term(/shortName$/i);
  const longName = term(/longName$/i);
  const { label, labels } = readNames(process.children('name'));
  return {
    id: term(/(unique|station)ID$/i) ?? process.textAt('identifier'),
    shortName,
    longName,
    label: longName ?? label ?? shortName,
    labels,
    description: process.proseAt('description'),
    point: positionOf(process),
    outputs: process.all('outputs/OutputList/output').flatMap((output) => outputsOf(output, payload)),
    period: allowedTimesOf(process),
    features: [
      ...process
        .all('featuresOfInterest/FeatureList/feature')
        .flatMap((feature) => feature.attribute('href') ?? feature.textAt('*/identifier') ?? []),
      ...capabilityValues(process, /featureOfInterest(ID|\/?identifier)/i),
    ],
    parents: [
      ...process.children('attachedTo').flatMap((parent) => parent.attribute('href') ?? []),
      ...capabilityValues(process, /parentProcedure/i),
    ].map((identifier) => ({ identifier })),
  };
}

function says(kind: RegExp): (text: string | undefined) => boolean {
  return (text) => kind.test(text?.replace(/[ _]/g, '') ?? '');
}

/** A response may hold a sensor's whole history, in any order. The description that ends last, or never, is today's. */
function currentDescription(payload: XmlElement): XmlElement {
  const readTime = timeReader('UTC');
  const endOf = (description: XmlElement): number =>
    readPeriod(description.child('validTime'), readTime).end ?? Number.MAX_SAFE_INTEGER;
  return payload.all('description/SensorDescription').sort((a, b) => endOf(b) - endOf(a))[0] ?? payload;
}

function processIn(element: XmlElement): XmlElement | undefined {
  return PROCESS.test(element.name) ? element : element.children().values().map(processIn).find(Boolean);
}

function capabilityValues(process: XmlElement, kind: RegExp): string[] {
  return process.children('capabilities').flatMap((capabilities) =>
    capabilities
      .descendants('Text')
      .filter((text) =>
        [capabilities.attribute('name'), text.parent?.attribute('name'), text.attribute('definition')].some(says(kind)),
      )
      .flatMap((text) => text.textAt('value') ?? []),
  );
}

/** Names that tell only an output's place. */
const PLACEHOLDER =
  /^(output|field|value|data|result|quantity|component|property|measurement)?[\s#_-]*\d*$|^(urn:|https?:)/i;

function outputsOf(holder: XmlElement, document: XmlElement): SensorOutput[] {
  return holder.children().flatMap((component) => {
    if (!/^(Quantity|Count|Text|Category|Boolean|ObservableProperty)$/.test(component.name))
      return outputsOf(component, document);
    const definition = component.attribute('definition') ?? holder.attribute('name');
    if (!definition) return [];
    // A unit that is only linked is left to the observations, which may have its symbol.
    const uom = component.first('uom')?.attribute('code') ? uomOf(component) : undefined;
    const names = [component.proseAt('label'), component.proseAt('name'), holder.attribute('name')];
    return {
      definition,
      name: names.find((name) => name && !PLACEHOLDER.test(name)),
      uom: /NOT_(SET|DEFINED)/.test(uom ?? '') ? undefined : uom,
      nilValues: nilValuesOf(component, document),
      nonNumeric: NON_NUMERIC.get(component.name),
    };
  });
}

function nilValuesOf(component: XmlElement, document: XmlElement): string[] | undefined {
  const property = component.child('nilValues');
  const id = property?.attribute('href')?.replace(/^#/, '');
  const list = id ? document.descendants('NilValues').find((each) => each.attribute('id') === id) : property;
  const values = list?.descendants('nilValue').flatMap(({ text }) => text || []);
  return values?.length ? values : undefined;
}

function allowedTimesOf(process: XmlElement): Period | undefined {
  const times = process.child('outputs')?.descendants('AllowedTimes')[0]?.textAt('interval')?.split(/\s+/) ?? [];
  const [start = Number.NaN, end = Number.NaN] = times.map(Date.parse);
  return start <= end ? { start, end } : undefined;
}

function positionOf(process: XmlElement): WrittenPoint | undefined {
  const holders = [...process.children('position'), ...process.children('location')];
  const vectors = holders.flatMap((holder) => holder.descendants('Vector')).filter(isLocation);
  return holders.map(readPoint).find(Boolean) ?? vectors.map(readVector).find(Boolean);
}

/** A position also has vectors for how the sensor is turned, and how it moves. */
function isLocation(vector: XmlElement): boolean {
  const names = [vector.parent?.name, vector.parent?.attribute('name'), vector.attribute('definition')];
  return !names.some(says(/(orientation|attitude|velocity|acceleration)$/i));
}

/** Coordinates go by their names: `axisID` is x for the easting at one server and for the northing at the next. */
function readVector(vector: XmlElement): WrittenPoint | undefined {
  const coordinates = vector.children('coordinate');
  const numberIn = (coordinate: XmlElement | undefined): number => Number(coordinate?.textAt('*/value'));
  const named = (name: RegExp): XmlElement | undefined =>
    coordinates.find((each) => name.test(each.attribute('name') ?? ''));
  const [east, north] = [named(/^(east|lon|x$)/i), named(/^(north|lat|y$)/i)];
  const [a, b] = east && north ? [numberIn(east), numberIn(north)] : coordinates.map(numberIn);
  if (a === undefined || b === undefined || !Number.isFinite(a + b)) return undefined;
  const srsName = horizontal(vector.attribute('referenceFrame') ?? vector.parent?.parent?.attribute('referenceFrame'));
  return { srsName, coordinates: [a, b], isEastFirst: east && north ? true : undefined };
}
