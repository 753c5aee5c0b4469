import { concatBytes } from '@noble/hashes/utils.js';
import { encodeBase64 } from '../model/base64.ts';
import { parseBox } from '../model/box-text.ts';
import { quote, unreadable } from '../model/error.ts';
import { logFailure } from '../model/log.ts';
import { isTextType, type NamedValue } from '../model/process.ts';
import type { Reference } from '../model/process-backend.ts';
import { utf8Text } from '../model/utf8.ts';
import { tooLarge } from '../upstream/errors.ts';
import type { Upstream } from '../upstream/upstream.ts';
import { parseXml } from '../xml/parse.ts';
import { outputContent } from './output-content.ts';
import { readBox } from './read-data.ts';

/** What a run's outputs should be. It is stored with jobs, so its fields must keep their meaning. */
export interface ExpectedOutputs {
  /** The ids of the outputs that are described as boxes. */
  declaredBoxes?: string[] | undefined;
  /** Of those that are wanted by value, but were asked for by reference. */
  toFetch?: string[] | undefined;
}

/** Fetches the outputs that are wanted by value, `maxBytes` of them in all, and checks each against its kind. */
export async function asExpected(
  outputs: NamedValue[],
  { declaredBoxes = [], toFetch = [] }: ExpectedOutputs,
  downloads: Upstream,
  maxBytes: number,
): Promise<NamedValue[]> {
  const checked: NamedValue[] = [];
  let total = 0;
  for (let output of outputs) {
    const isBox = declaredBoxes.includes(output.id);
    if (output.kind === 'reference' && toFetch.includes(output.id)) {
      const chunks: Uint8Array[] = [];
      const { mediaType, body } = await outputContent(downloads, output);
      for await (const chunk of body) {
        total += chunk.length;
        if (total > maxBytes) throw tooLarge(maxBytes);
        chunks.push(chunk);
      }
      output = inline(output, mediaType, concatBytes(...chunks));
    }
    try {
      const value = isBox ? asBox(output) : output;
      if (value) checked.push(value);
    } catch (thrown) {
      // The run's other outputs are not lost over it.
      if (outputs.length === 1) throw thrown;
      logFailure('output-left-out', thrown, { output: output.id });
    }
  }
  return checked;
}

function inline({ id, format }: Reference, servedType: string | undefined, bytes: Uint8Array): NamedValue {
  const mediaType = format.mediaType ?? servedType;
  const text = isTextType(mediaType ?? 'text/plain') ? utf8Text(bytes) : undefined;
  const encoding = text === undefined ? 'base64' : undefined;
  return { id, kind: 'complex', value: text ?? encodeBase64(bytes), format: { ...format, mediaType, encoding } };
}

/** Nothing for a box that was not set. Throws for anything else that is no box, which a client would take for one. */
function asBox(output: NamedValue): NamedValue | undefined {
  if (output.kind === 'bbox' || output.kind === 'reference') return output;
  const text = output.value.trim();
  if (!text) return undefined;
  if (parseBox(text)) return output;
  const root = text.startsWith('<') ? parseXml(text) : undefined;
  if (root?.name.includes('BoundingBox')) {
    const box = readBox(root);
    return box && { ...box, id: output.id };
  }
  throw unreadable(`The output ${quote(output.id)} is described as a bounding box, but is ${quote(text, 40)}.`);
}
