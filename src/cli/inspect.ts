import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { text } from 'node:stream/consumers';
import { invalidParameter, quote, unreadable, WeirError } from '../model/error.ts';
import { FEATURES_DOCUMENT } from '../sos/metadata/features.ts';
import { SENSOR_DOCUMENT } from '../sos/metadata/sensor.ts';
import { OBSERVATIONS_DOCUMENT } from '../sos/observations/index.ts';
import { decodeText } from '../xml/decode.ts';
import { XmlElement } from '../xml/element.ts';
import { OwsError, payloadOf, readExceptions } from '../xml/ows.ts';
import { parseXml } from '../xml/parse.ts';
import { streamXml, type TextChunks } from '../xml/stream.ts';
import { inspectObservations } from './inspect/observations.ts';
import { inspectAvailability, inspectCapabilities, inspectFeatures, inspectSensor } from './inspect/sos.ts';
import { inspectWps } from './inspect/wps.ts';

const EXCEPTION_DOCUMENT = /^((Service)?ExceptionReport|Fault)$/;
const WPS_DOCUMENT = /^(ProcessDescriptions|ProcessOfferings|ExecuteResponse|StatusInfo|Result)$/;

/** Prints what the gateway's readers find in each file, a JSON line each. */
export async function run(files: string[]): Promise<void> {
  if (!files.length) throw invalidParameter('FILE', 'Name one or more files that hold a SOS or WPS response.');
  for (const file of files) {
    const found = await inspect(() => decodeText(createReadStream(file), null)).catch((thrown) => {
      process.exitCode = 1;
      return { error: thrown instanceof Error ? thrown.message : WeirError.from(thrown).message };
    });
    if (!process.stdout.write(`${JSON.stringify({ file, ...found })}\n`)) await once(process.stdout, 'drain');
  }
}

export async function inspect(open: () => AsyncIterable<string>): Promise<object> {
  const { name, namespace = '' } = await payloadStart(open());
  const whole = async (): Promise<XmlElement> => payloadOf(parseXml(await text(open())));
  if (EXCEPTION_DOCUMENT.test(name)) return inspectException(await whole());
  if (/\/wps\b/.test(namespace) || WPS_DOCUMENT.test(name)) {
    const found = inspectWps(await whole());
    if (found) return found;
  }
  if (name === 'Capabilities' && /\/sos\b|^$/.test(namespace)) return inspectCapabilities(open());
  if (name === 'GetDataAvailabilityResponse') return inspectAvailability(open());
  if (SENSOR_DOCUMENT.test(name)) return inspectSensor(await whole());
  if (OBSERVATIONS_DOCUMENT.test(name)) return inspectObservations(open());
  if (FEATURES_DOCUMENT.test(name)) return inspectFeatures(open());
  throw unreadable(`The document is a ${quote(name)}, which is no SOS or WPS response that Weir reads.`);
}

/** The start tag of the document, or of the one in its SOAP envelope. */
async function payloadStart(chunks: TextChunks): Promise<XmlElement> {
  let current: XmlElement | undefined;
  let found: XmlElement | undefined;
  async function* untilFound(): AsyncGenerator<string> {
    for await (const chunk of chunks) {
      if (found) return;
      yield chunk;
    }
  }
  await streamXml(untilFound(), {
    open(qualifiedName, attributes) {
      current = new XmlElement(qualifiedName, attributes, current);
      if (current.parent ? current.parent.name === 'Body' : current.name !== 'Envelope') found ??= current;
    },
    text() {},
    close() {
      current = current?.parent;
    },
  }).catch((thrown) => {
    // Whether the rest is well-formed is for the document's own reader to say.
    if (!found) throw thrown;
  });
  if (!found) throw unreadable('The SOAP envelope is empty.');
  return found;
}

function inspectException(report: XmlElement): object {
  const reported = readExceptions(report) ?? [];
  const { exceptions } = new OwsError(reported);
  const { code, locator, texts = [] } = exceptions[0] ?? {};
  return { kind: 'exception', code, locator, text: texts[0], exceptionCount: reported.length, exceptions };
}
