import { type Attributes, XmlElement } from './element.ts';
import { tooMuch } from './faults.ts';
import type { XmlHandler } from './scanner.ts';

/** What the tree may hold at one time, roughly in bytes. An endless document must not end the isolate. */
const MAX_HELD = 40_000_000;
const HELD_BY_ELEMENT = 250;

/** The tree behind `streamElements`, which describes `take` and `divert`. */
export class TreeBuilder implements XmlHandler {
  root: XmlElement | undefined;
  readonly #take: (element: XmlElement) => boolean;
  readonly #divert: ((element: XmlElement) => XmlHandler | undefined) | undefined;
  #current: XmlElement | undefined;
  #diversion: XmlHandler | undefined;
  #divertedDepth = 0;
  /** White space is kept only after other text. */
  #followsText = false;
  #held = 0;
  readonly #heldBefore: number[] = [];

  constructor(take: (element: XmlElement) => boolean, divert?: (element: XmlElement) => XmlHandler | undefined) {
    this.#take = take;
    this.#divert = divert;
  }

  open(qualifiedName: string, attributes: Attributes, name: string): void {
    if (this.#diversion) {
      this.#divertedDepth++;
      this.#diversion.open(qualifiedName, attributes, name);
      return;
    }
    this.#current = new XmlElement(qualifiedName, attributes, this.#current, name);
    this.root ??= this.#current;
    this.#followsText = false;
    this.#heldBefore.push(this.#held);
    this.#hold(HELD_BY_ELEMENT);
    this.#diversion = this.#divert?.(this.#current);
  }

  text(text: string): void {
    if (this.#diversion) this.#diversion.text(text);
    else if (this.#followsText || text.trimStart()) {
      this.#hold(text.length);
      this.#current?.content.push(text);
      this.#followsText = true;
    }
  }

  close(): void {
    if (this.#divertedDepth) {
      this.#divertedDepth--;
      this.#diversion?.close();
      return;
    }
    const closed = this.#current as XmlElement;
    const heldBefore = this.#heldBefore.pop() as number;
    this.#current = closed.parent;
    this.#diversion = undefined;
    this.#followsText = false;
    if (this.#take(closed)) this.#held = heldBefore;
    else this.#current?.content.push(closed);
  }

  #hold(size: number): void {
    this.#held += size;
    if (this.#held > MAX_HELD) throw tooMuch('markup that Weir must hold at once');
  }
}
