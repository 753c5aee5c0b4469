import { concatBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import type { Limits } from '../../config/limits.ts';
import { encodeBase64 } from '../../model/base64.ts';
import { parseBox } from '../../model/box-text.ts';
import { quote, WeirError } from '../../model/error.ts';
import { type Format, isTextType, type NamedValue, type ProcessDescription } from '../../model/process.ts';
import type { OutputContent } from '../../model/process-backend.ts';
import type { Trace } from '../../model/trace.ts';
import { utf8Text } from '../../model/utf8.ts';
import type { JobResults } from '../../processes/jobs/job.ts';
import { literalAs } from '../../processes/literal-formats.ts';
import type { Processing } from '../../processes/processing.ts';
import { downloadWithin } from '../../upstream/memory-budget.ts';
import { occurrenceOf } from '../occurrence.ts';
import { outputResponse, safeMediaType } from '../output-response.ts';
import { pathSegment } from '../path-segment.ts';
import { JSON_TYPE, jsonResponse } from '../respond.ts';
import { boxForClient } from './boxes.ts';
import { type Delivery, deliveryOf } from './execute-request.ts';
import { outputUrl } from './links.ts';
import { multipart, type Part } from './multipart.ts';
import { inlineValue } from './values.ts';

export interface ResultContext {
  processing: Processing;
  limits: Limits;
  base: string;
  trace: Trace;
}

interface Whole {
  mediaType: string | undefined;
  body: Uint8Array;
}

/** A successful job's outputs, in the form that its execution asked for. Lives for one request. */
export class Results {
  readonly #results: JobResults;
  readonly #process: ProcessDescription;
  readonly #context: ResultContext;
  readonly #delivery: Delivery;
  #bytesRead = 0;

  constructor(results: JobResults, process: ProcessDescription, context: ResultContext) {
    this.#context = context;
    this.#delivery = deliveryOf(results.job);
    this.#process = process;
    this.#results = { ...results, outputs: results.outputs.map((output) => this.#asWanted(output)) };
  }

  async response(): Promise<Response> {
    const { job, outputs } = this.#results;
    if (this.#delivery.response === 'document') return jsonResponse(await this.#document());
    if (outputs.every((output) => this.#isLinked(output))) {
      const links = outputs.map((output): [string, string] => ['Link', linkHeader(output.id, this.#link(output))]);
      return new Response(null, { status: 204, headers: links });
    }
    const [only, second] = outputs;
    // The form follows from the request, even if a process leaves outputs unset.
    if (only && !second && job.requestedOutputs.length <= 1) return outputResponse(await this.#content(only));
    const parts: Part[] = [];
    for (const output of outputs) parts.push(await this.#part(output));
    return outputResponse(multipart(parts));
  }

  async outputResponse(id: string, occurrence: number): Promise<Response> {
    return outputResponse(await this.#content(occurrenceOf(this.#results.outputs, id, occurrence)));
  }

  /** WPS 2.0 may give a literal or a box as plain text, so the description decides what an output is. */
  #asWanted(output: NamedValue): NamedValue {
    if (!('value' in output)) return output;
    const { id, value } = output;
    const format = this.#literalFormat(id);
    if (format) return literalAs({ ...output, kind: 'literal' }, format);
    const box =
      this.#process.outputs.some((declared) => declared.id === id && declared.kind === 'bbox') && parseBox(value);
    return box ? { id, ...box } : output;
  }

  #literalFormat(id: string): Format | undefined {
    return this.#delivery.literalFormats?.find((wish) => wish.id === id)?.format;
  }

  async #content(output: NamedValue): Promise<OutputContent> {
    const { processing, trace } = this.#context;
    if (output.kind === 'bbox') return { mediaType: JSON_TYPE, body: JSON.stringify(await this.#value(output)) };
    if (output.kind === 'reference') await trace.admit('data');
    return processing.content(processing.service(this.#results.job.serviceId), output);
  }

  async #document(): Promise<Record<string, unknown>> {
    const entries: [string, unknown][] = [];
    for (const [id, outputs] of Map.groupBy(this.#results.outputs, ({ id }) => id)) {
      const values: unknown[] = [];
      for (const output of outputs)
        values.push(this.#isLinked(output) ? this.#link(output) : await this.#value(output));
      entries.push([id, values.length > 1 ? values : values[0]]);
    }
    return Object.fromEntries(entries);
  }

  async #part(output: NamedValue): Promise<Part> {
    if (!this.#isLinked(output)) return { id: output.id, ...(await this.#read(output)) };
    const { href, type } = this.#link(output);
    return { id: output.id, mediaType: type, location: href };
  }

  async #value(output: NamedValue): Promise<unknown> {
    const declared = this.#process.outputs.find(({ id }) => id === output.id);
    if (output.kind === 'bbox') {
      return boxForClient(declared?.kind === 'bbox' ? declared : undefined, output, this.#delivery.keepsEpsg4326);
    }
    if (output.kind !== 'reference') return inlineValue(output, this.#literalFormat(output.id) ? undefined : declared);
    const { mediaType, body } = await this.#read(output);
    const text = isTextType(mediaType) ? utf8Text(body) : undefined;
    const format = { ...output.format, mediaType, encoding: text === undefined ? 'base64' : undefined };
    return inlineValue({ id: output.id, kind: 'complex', value: text ?? encodeBase64(body), format }, declared);
  }

  #isLinked({ id }: NamedValue): boolean {
    return this.#delivery.linked.includes(id);
  }

  #link(output: NamedValue): { href: string; type: string | undefined } {
    const { processing, base } = this.#context;
    const { job, outputs } = this.#results;
    const { policy, backend } = processing.service(job.serviceId);
    const own = output.kind === 'reference' && policy.proxyOutputs === false ? backend.publicHref?.(output) : undefined;
    const occurrence = outputs.filter(({ id }) => id === output.id).indexOf(output);
    const href = URL.parse(own ?? '')?.href ?? outputUrl(base, job, output.id, occurrence);
    if ('format' in output) return { href, type: output.format.mediaType };
    return { href, type: output.kind === 'bbox' ? 'application/json' : 'text/plain' };
  }

  /** For answers that hold several outputs, and so are put together in memory. */
  #read(output: NamedValue): Promise<Whole> {
    const { trace, limits } = this.#context;
    return downloadWithin(trace.hold, limits.jobOutputBytes, (grow) => this.#download(output, grow));
  }

  async #download(output: NamedValue, grow: (bytes: number) => Promise<void>): Promise<Whole> {
    const { mediaType, body } = await this.#content(output);
    if (!(body instanceof ReadableStream))
      return { mediaType, body: typeof body === 'string' ? utf8ToBytes(body) : body };
    const { jobOutputBytes } = this.#context.limits;
    const chunks: Uint8Array[] = [];
    let total = this.#bytesRead;
    for await (const chunk of body) {
      chunks.push(chunk);
      total += chunk.length;
      await grow(total);
      if (total <= jobOutputBytes) continue;
      const message = `With ${quote(output.id)} the outputs are larger than the limit of ${jobOutputBytes} bytes.`;
      throw new WeirError(500, 'OutputTooLarge', message, { locator: output.id, hints: ['Ask for it by reference.'] });
    }
    this.#bytesRead = total;
    return { mediaType, body: concatBytes(...chunks) };
  }
}

function linkHeader(id: string, { href, type }: { href: string; type: string | undefined }): string {
  return `<${href}>; rel="enclosure"; type=${JSON.stringify(safeMediaType(type))}; title="${pathSegment(id)}"`;
}
