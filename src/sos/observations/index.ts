import { quote, unreadable } from '../../model/error.ts';
import { MEGABYTE } from '../../model/numbers.ts';
import { tooLarge } from '../../upstream/errors.ts';
import type { XmlElement } from '../../xml/element.ts';
import { tooMuch } from '../../xml/faults.ts';
import type { XmlHandler } from '../../xml/scanner.ts';
import { streamElements, type TextChunks } from '../../xml/stream.ts';
import { expectPayload } from '../metadata/gml.ts';
import { ArrayReader } from './arrays.ts';
import { Collector, type ReadOptions } from './collector.ts';
import { throwIfException } from './exceptions.ts';
import { Observation } from './observation.ts';
import { References } from './references.ts';
import type { ObservedSeries } from './series-builder.ts';
import { readSingle } from './single.ts';
import { NO_SUBJECT, noteFeature, subjectReader } from './subject.ts';
import { TimeseriesReader } from './waterml.ts';

export const OBSERVATIONS_DOCUMENT = /Observation|Measurement|Time[sS]eries|^Collection$/;

export interface Observations {
  series: ObservedSeries[];
  observationCount: number;
  /** Single observations, rows and points. */
  records: number;
}

const OBSERVATION = /^(OM_)?\w*(Observation|Measurement)$/;
const TIMESERIES = /Time[sS]eries/;
const MEMBER = /^(observationData|observationMember|member|featureMember|observation)$/;
/** More than the markup that can be held, which a list of times before its list of values may fill. */
const MAX_BARREN_LENGTH = 48 * MEGABYTE;

/** Reads O&M 1.0 or 2.0, with any result that holds a time series, in the memory of its values. */
export async function readObservations(chunks: TextChunks, options: ReadOptions): Promise<Observations> {
  const reader = new ResponseReader(options);
  async function* paced(): AsyncGenerator<string> {
    let [records, barrenLength] = [0, 0];
    for await (const chunk of chunks) {
      yield chunk;
      barrenLength = records === reader.collector.records ? barrenLength + chunk.length : 0;
      records = reader.collector.records;
      if (barrenLength > MAX_BARREN_LENGTH) throw tooMuch(`text without a value, ${MAX_BARREN_LENGTH} characters`);
      await options.reserveMemory?.(reader.collector.kept);
    }
  }
  const root = await streamElements(
    options.maxLength ? bounded(paced(), options.maxLength, reader.collector) : paced(),
    (element) => reader.close(element),
    (element) => reader.open(element),
    () => reader.collector.advances,
  );
  expectPayload(root, OBSERVATIONS_DOCUMENT, 'observations');
  const { collector, observationCount } = reader;
  return { series: collector.finish(), observationCount, records: collector.records };
}

async function* bounded(chunks: TextChunks, maxLength: number, collector: Collector): AsyncGenerator<string> {
  let left = maxLength;
  for await (const chunk of chunks) {
    yield chunk;
    left -= chunk.length;
    if (left >= 0) continue;
    if (!collector.isAstray) throw tooLarge(maxLength);
    left = Number.POSITIVE_INFINITY;
  }
}

class ResponseReader {
  readonly collector: Collector;
  observationCount = 0;
  readonly #references = new References();
  readonly #subjectOf = subjectReader(this.#references);
  /** The observation that is open, and its result once that is. */
  #element: XmlElement | undefined;
  #result: XmlElement | undefined;
  #filledMember: XmlElement | undefined;
  /** Set once the result has turned out to be a series, which is read as it arrives. */
  #observation: Observation | undefined;
  #array: ArrayReader | undefined;
  #timeseries: TimeseriesReader | undefined;

  constructor(options: ReadOptions) {
    this.collector = new Collector(options);
  }

  open(element: XmlElement): XmlHandler | undefined {
    const { name, parent } = element;
    if (this.#timeseries) return this.#timeseries.isPoint(element) ? this.#timeseries : undefined;
    if (!this.#element) {
      if (OBSERVATION.test(name)) this.#element = element;
      else if (TIMESERIES.test(name) && (!parent || parent.name === 'Body')) this.#beginTimeseries(element);
    } else if (parent === this.#element) {
      if (this.#observation && /^(procedure|observedProperty|featureOfInterest)$/.test(name)) {
        throw unreadable(`An observation has its ${name} after its result.`);
      }
      if (name !== 'result') return undefined;
      this.#result = element;
      const definition = parent.child('resultDefinition')?.child();
      if (definition) return this.#beginArray(definition);
    } else if (this.#result) {
      if (name === 'values' && parent) return this.#beginArray(parent);
      if (parent === this.#result && TIMESERIES.test(name)) this.#beginTimeseries(element);
    }
    return undefined;
  }

  close(element: XmlElement): boolean {
    if (element.parent) throwIfException(element);
    if (this.#timeseries) {
      if (this.#timeseries.isPoint(element)) return this.#timeseries.endPoint();
      if (element === this.#timeseries.element) {
        this.#timeseries.domainAndRange();
        this.#timeseries = undefined;
      }
    } else if (this.#array) {
      if (element.attribute('href')) throw elsewhere(element);
      this.#array.end();
      this.#array = undefined;
    } else if (element === this.#element) return this.#endObservation(element);
    else if (!this.#element && element.parent) return this.#takeOutside(element);
    return false;
  }

  #takeOutside(element: XmlElement): boolean {
    if (element.parent?.name === 'samplingFeatureMember') noteFeature(element, this.#references);
    if (element.name === 'member' && element.parent?.name === 'SF_SamplingFeatureCollection') {
      for (const feature of element.children()) noteFeature(feature, this.#references);
      return true;
    }
    if (!MEMBER.test(element.name)) return false;
    // OOSTethys names the sensor in a link beside the observation itself.
    if (element !== this.#filledMember && /^https?:(?!.*\/nil\/)/.test(element.attribute('href') ?? '')) {
      throw elsewhere(element);
    }
    return true;
  }

  #endObservation(element: XmlElement): boolean {
    const result = this.#result;
    const isEmptyArray = /^Data(Array|Stream)$/.test(result?.child()?.name ?? '');
    if (result && !this.#observation && !isEmptyArray) readSingle(this.#begin(), element, result);
    this.observationCount++;
    this.#filledMember = element.parent;
    this.#element = undefined;
    this.#result = undefined;
    this.#observation = undefined;
    return true;
  }

  #begin(): Observation {
    const element = this.#element;
    this.#observation ??= new Observation(
      element,
      element ? this.#subjectOf(element) : NO_SUBJECT,
      this.collector,
      this.#references,
    );
    return this.#observation;
  }

  #beginTimeseries(element: XmlElement): void {
    this.#timeseries = new TimeseriesReader(this.#begin(), element);
  }

  #beginArray(description: XmlElement): XmlHandler {
    this.#array = new ArrayReader(this.#begin(), description, description.parent?.parent);
    return this.#array;
  }
}

function elsewhere(element: XmlElement): Error {
  return unreadable(`The response only links to its ${quote(element.name)}, and Weir follows no such link.`);
}
