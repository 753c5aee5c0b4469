import { ColumnsBuilder, type TimeWindow } from '../../model/columns.ts';
import type { XmlElement } from '../../xml/element.ts';
import { detached } from '../../xml/stream.ts';
import type { Mention } from './track.ts';

const MAX_TIMES = 250_000;
const MAX_MENTIONS = 50_000;
const MAX_ELEMENTS = 100;
const IDS_PER_BLOCK = 256;

/** What an observation may refer to by `#id` once the one that held it has been read and dropped. */
export class References {
  readonly #mentions = new Map<string, Mention>();
  readonly #elements = new Map<string, XmlElement>();
  // Every observation has a time with an id, and hardly any is referred to: they are indexed only on demand.
  readonly #periods = new ColumnsBuilder();
  readonly #index = new Map<string, number>();
  #indexed = 0;
  #idBlocks: string[] = [];
  #ids: string[] = [];

  addTime(id: string, { start, end }: TimeWindow): void {
    if (this.#periods.length >= MAX_TIMES) return;
    this.#periods.push(start, end);
    // Joining copies them out of the chunks that they would keep alive.
    if (this.#ids.push(id) === IDS_PER_BLOCK) this.#idBlocks.push(this.#ids.splice(0).join('\0'));
  }

  time(id: string): TimeWindow | undefined {
    const unindexed = [
      ...this.#idBlocks.splice(0).flatMap((block) => block.split('\0')),
      ...detached(this.#ids.splice(0)),
    ];
    for (const each of unindexed) this.#index.set(each, this.#indexed++);
    const at = this.#index.get(id);
    if (at === undefined) return undefined;
    const { times, values } = this.#periods.build();
    return { start: times[at] as number, end: values[at] as number };
  }

  addMention(id: string | undefined, mention: Mention): void {
    if (!id || this.#mentions.size >= MAX_MENTIONS || this.#mentions.get(id)?.identifier === mention.identifier) return;
    this.#mentions.set(...detached<[string, Mention]>([id, mention]));
  }

  mention(id: string): Mention | undefined {
    return this.#mentions.get(id);
  }

  /** The content of a property such as `elementType`, which later arrays may share. */
  contentOf(property: XmlElement | undefined): XmlElement | undefined {
    const content = property?.first('*');
    if (!content) return this.#elements.get(property?.attribute('href')?.slice(1) ?? '');
    const id = content.attribute('id');
    if (id && this.#elements.size < MAX_ELEMENTS) this.#elements.set(id, content);
    return content;
  }
}
