import { quote } from '../../model/error.ts';
import type { Format, OfferedFormat, OutputDescription, ProcessDescription } from '../../model/process.ts';
import { faultyDeclaration, type Process, type Repository } from './define.ts';
import type { Binding, Generator, HandlerFormat, Parser } from './handlers.ts';
import type { Slot } from './slots.ts';

export interface Offer<Handler> {
  handler: Handler;
  format: HandlerFormat;
}

/** The parsers, or the generators, of every repository. */
export class Handlers<Handler extends Parser | Generator> {
  readonly role: string;
  readonly #offers = new Map<string, Offer<Handler>[]>();

  /** A later handler for the same binding and format takes the place of an earlier one. */
  constructor(role: string, handlers: Handler[]) {
    this.role = role;
    for (const handler of handlers) {
      const { binding, formats } = handler;
      if (!formats.length || !formats.every(({ mediaType }) => /^[\w.+-]+\/[\w.+-]+(;.+)?$/.test(mediaType))) {
        throw new Error(`A ${role} for ${quote(binding.id)} needs formats, each with a media type such as text/csv.`);
      }
      const offers = this.offers(binding);
      for (const format of formats) {
        const known = offers.findIndex((offer) => isSame(offer.format, format));
        offers[known < 0 ? offers.length : known] = { handler, format };
      }
      this.#offers.set(binding.id, offers);
    }
  }

  /** The first is the default. */
  offers({ id }: Binding<unknown>): Offer<Handler>[] {
    return this.#offers.get(id) ?? [];
  }

  find(binding: Binding<unknown>, format: Format = {}): Offer<Handler> {
    const offer = this.offers(binding).find((offer) => isSame(offer.format, format));
    if (!offer) throw new Error(`There is no ${this.role} for ${quote(binding.id)} as ${format.mediaType}.`);
    return offer;
  }
}

function isSame(a: Format, b: Format): boolean {
  return a.mediaType === b.mediaType && a.schema === b.schema;
}

/** Processes and handlers, put together. The constructor throws if they do not fit. */
export class Registry {
  readonly parsers: Handlers<Parser>;
  readonly generators: Handlers<Generator>;
  readonly processes = new Map<string, { process: Process; description: ProcessDescription }>();

  constructor(repositories: readonly Repository[]) {
    const parsers = repositories.flatMap((repository) => repository.parsers ?? []);
    const generators = repositories.flatMap((repository) => repository.generators ?? []);
    this.parsers = new Handlers('parser', parsers);
    this.generators = new Handlers('generator', generators);
    for (const process of repositories.flatMap((repository) => repository.processes ?? [])) {
      if (!Array.isArray(process.inputs)) throw faultyDeclaration(process.id, 'it must be made by defineProcess()');
      if (this.processes.has(process.id)) throw faultyDeclaration(process.id, 'another process has the same id');
      this.processes.set(process.id, { process, description: this.#describe(process) });
    }
  }

  #describe(process: Process): ProcessDescription {
    const { id, version, title = id, abstract, storeSupported = true, repeatable = true } = process;
    return {
      id,
      version,
      title,
      abstract,
      inputs: process.inputs.map((slot) => ({
        ...describeSlot(id, slot, this.parsers),
        minOccurs: slot.minOccurs,
        maxOccurs: slot.maxOccurs,
      })),
      outputs: process.outputs.map((slot) => describeSlot(id, slot, this.generators)),
      modes: ['sync'],
      transmissions: storeSupported ? ['value', 'reference'] : ['value'],
      isSyncOnly: !storeSupported,
      isRepeatable: repeatable,
    };
  }
}

function describeSlot(processId: string, slot: Slot, handlers: Handlers<Parser | Generator>): OutputDescription {
  const named = { id: slot.id, title: slot.title, abstract: slot.abstract };
  if (slot.kind === 'literal') return { ...named, kind: 'literal', formats: [], ...slot.type.domain };
  if (slot.kind === 'bbox') {
    return { ...named, kind: 'bbox', formats: [], defaultCrs: slot.defaultCrs, supportedCrs: slot.supportedCrs };
  }
  const { binding, maximumMegabytes } = slot;
  const plain = handlers.offers(binding).map(({ format }): OfferedFormat => ({ ...format, maximumMegabytes }));
  if (!plain.length) {
    throw faultyDeclaration(
      processId,
      `${quote(slot.id)} has the binding ${quote(binding.id)}, with no ${handlers.role}`,
    );
  }
  return {
    ...named,
    kind: 'complex',
    formats: [...plain, ...plain.map((format) => ({ ...format, encoding: 'base64' }))],
  };
}
