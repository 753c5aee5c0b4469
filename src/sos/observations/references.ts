import { ColumnsBuilder, type TimeWindow } from '../../model/columns.ts';
import type { XmlElement } from '../../xml/element.ts';
import { detached } from '../../xml/stream.ts';
import type { Mention } from './series-key.ts';

const MAX_TIMES = 250_000;
const MAX_MENTIONS = 50_000;
const MAX_ELEMENTS = 100;
const IDS_PER_BLOCK = 256;

/** What an observation may refer to by `#id` once the one that held it has been read and dropped. */
export class References {
  readonly #mentions = new Map<string, Mention>();
  readonly #heights = new Map<string, number>();
  readonly #elements = new Map<string, XmlElement>();
  /** By the name of their property, so that many fields leave room for an encoding. */
  readonly #elementCounts = new Map<string, number>();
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

  /** The third coordinate with which a feature was last written out. */
  addHeight(feature: string, height: number): void {
    if (this.#heights.size < MAX_MENTIONS && this.#heights.get(feature) !== height) {
      this.#heights.set(detached(feature), height);
    }
  }

  height(feature: string): number | undefined {
    return this.#heights.get(feature);
  }

  /** The content of a property such as `elementType`, `field` or `nilValues`, which others may share by its id. */
  contentOf(property: XmlElement | undefined): XmlElement | undefined {
    if (!property) return undefined;
    const content = property.child();
    if (!content) {
      const href = property.attribute('href');
      return href?.startsWith('#')
        ? (nearest(property, href.slice(1)) ?? this.#elements.get(href.slice(1)))
        : undefined;
    }
    const id = content.attribute('id');
    const count = this.#elementCounts.get(property.name) ?? 0;
    if (id && count < MAX_ELEMENTS) {
      if (!this.#elements.has(id)) this.#elementCounts.set(property.name, count + 1);
      this.#elements.set(id, content);
    }
    return content;
  }
}

const indexes = new WeakMap<XmlElement, { length: number; byId: Map<string, XmlElement> }>();

/** The element with this id in what is still held around another. */
export function nearest(from: XmlElement, id: string): XmlElement | undefined {
  for (let scope = from.parent; scope; scope = scope.parent) {
    let index = indexes.get(scope);
    // An element that is still open grows.
    if (index?.length !== scope.content.length) {
      index = { length: scope.content.length, byId: addIds(scope, new Map()) };
      indexes.set(scope, index);
    }
    if (index.byId.has(id)) return index.byId.get(id);
  }
  return undefined;
}

function addIds(holder: XmlElement, byId: Map<string, XmlElement>): Map<string, XmlElement> {
  for (const child of holder.children()) {
    const id = child.attribute('id');
    if (id) byId.set(id, child);
    addIds(child, byId);
  }
  return byId;
}
