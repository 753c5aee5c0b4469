import { setTimeout as sleep } from 'node:timers/promises';
import type { Dataset } from '../data/dataset.ts';
import { reservoir } from '../data/reservoir.ts';
import { getDataAvailability } from './availability.ts';
import { getCapabilities, VERSION } from './capabilities.ts';
import { exceptionReport, SosException } from './exception.ts';
import { getFeatureOfInterest } from './features.ts';
import { type Context, type Format, Holdings, type Restrictions } from './holdings.ts';
import { type Pieces, xmlResponse } from './markup.ts';
import { getObservation } from './observations.ts';
import { readKvp, readPox, type SosRequest } from './request.ts';
import { describeSensor } from './sensor.ts';

export interface SosOptions extends Restrictions {
  /** Default: the reservoir. */
  dataset?: Dataset;
  /** The forms in which observations are offered. Default: all three. */
  formats?: readonly Format[];
  now?: () => number;
  /** Milliseconds before each answer. A function is asked anew for each. */
  delay?: number | (() => number);
}

/** Each checks its request at once, while an exception report can still be sent, and writes its answer lazily. */
const OPERATIONS = new Map<string, (request: SosRequest, context: Context) => Pieces>([
  ['GetCapabilities', getCapabilities],
  ['GetDataAvailability', getDataAvailability],
  ['GetFeatureOfInterest', getFeatureOfInterest],
  ['DescribeSensor', describeSensor],
  ['GetObservation', getObservation],
]);

function answer(request: SosRequest, context: Context): Pieces {
  request.required('service', ['SOS']);
  const name = request.required('request');
  const operation = OPERATIONS.get(name);
  if (!operation) throw new SosException('OperationNotSupported', name, `This service has no operation '${name}'.`);
  if (name !== 'GetCapabilities') request.required('version', [VERSION]);
  return operation(request, context);
}

/** An SOS 2.0 over any dataset, with the KVP and POX bindings. It needs no socket. */
export function createSos(options: SosOptions = {}): (request: Request) => Promise<Response> {
  const { dataset = reservoir, formats = ['om2', 'array', 'waterml2'], now = Date.now, delay = 0 } = options;
  const holdings = new Holdings(dataset);
  return async (http) => {
    if (!['GET', 'HEAD', 'POST'].includes(http.method)) {
      return new Response(null, { status: 405, headers: { Allow: 'GET, HEAD, POST' } });
    }
    const wait = typeof delay === 'number' ? delay : delay();
    if (wait) await sleep(wait, undefined, { signal: http.signal });
    const { origin, pathname, searchParams } = new URL(http.url);
    try {
      const request = http.method === 'POST' ? readPox(await http.text()) : readKvp(searchParams);
      return xmlResponse(answer(request, { ...options, holdings, formats, now: now(), endpoint: origin + pathname }));
    } catch (thrown) {
      if (thrown instanceof SosException) return exceptionReport(thrown);
      throw thrown;
    }
  };
}
