import { WeirError } from '../../model/error.ts';
import type { NamedValue } from '../../model/process.ts';
import type { Execution } from '../../model/process-backend.ts';
import { TextTable } from '../../storage/texts.ts';
import { FEW_BYTES } from '../../upstream/memory-budget.ts';
import type { Job } from './job.ts';
import { type PackedValues, streamOf } from './transport.ts';

const FORMAT = 1;
const RECORD_KEY = 'job';

export interface JobRecord {
  job: Job;
  /** `executing` is stored before the backend is called, so after a restart it means "perhaps sent". */
  phase: 'queued' | 'executing' | 'polling' | 'finished';
  attempts: number;
  isRepeatable?: boolean | undefined;
  /** The backend's own, for polling and dismissing. */
  handle?: unknown;
  /** Since when the backend has been answering without a readable status. */
  lostSince?: number | undefined;
  /** The backend has asked not to be polled before this time. */
  pausedUntil?: number | undefined;
}

/** What polling reads and changes. */
export type Polled = Pick<JobRecord, 'job' | 'lostSince' | 'pausedUntil'>;

/** Throws if the outputs are larger than a job may have them. */
export function serialised(outputs: NamedValue[], maxBytes: number): string {
  const text = JSON.stringify(outputs);
  if (text.length > maxBytes || (3 * text.length > maxBytes && new TextEncoder().encode(text).length > maxBytes)) {
    throw new WeirError(500, 'OutputTooLarge', `The outputs are larger than the limit of ${maxBytes} bytes.`);
  }
  return text;
}

/** One job's part of its Durable Object. Inputs and outputs are kept apart from the record, in chunks. */
export class JobStore {
  readonly #storage: DurableObjectStorage;

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage;
  }

  /** Jobs outlive a deployment and cannot be rebuilt: a new format must be migrated to here. */
  read(): JobRecord | undefined {
    const stored = this.#storage.kv.get<JobRecord & { format: number }>(RECORD_KEY);
    if (!stored || stored.format === FORMAT) return stored;
    throw new WeirError(500, 'UnknownJobFormat', 'The job was stored by a newer version of the gateway.');
  }

  write(record: JobRecord): void {
    this.#storage.kv.put(RECORD_KEY, { ...record, format: FORMAT });
  }

  execution(): Execution {
    return JSON.parse(this.#texts().get('execution') ?? 'null');
  }

  executionBytes(): number {
    return this.#texts().size('execution');
  }

  keepExecution(execution: Execution): void {
    this.#texts().put('execution', JSON.stringify(execution));
  }

  /** Large ones are read as the caller takes them. */
  outputs(): PackedValues {
    const texts = this.#texts();
    const size = texts.size('outputs');
    if (size <= FEW_BYTES) return JSON.parse(texts.get('outputs') ?? '[]');
    return { size, open: async () => streamOf(this.#outputParts(texts)) };
  }

  /** Ends early if the job is forgotten meanwhile, which takes the table with it. */
  *#outputParts(texts: TextTable): Generator<string> {
    for (let position = -1; this.read(); ) {
      const part = texts.partAfter('outputs', position);
      if (!part) return;
      position = part.position;
      yield part.text;
    }
  }

  /** Takes the place of the inputs, which are needed no more. */
  keepOutputs(outputs: NamedValue[], maxBytes: number): void {
    const text = serialised(outputs, maxBytes);
    const texts = this.#texts();
    texts.clear();
    texts.put('outputs', text);
  }

  /** Made on demand, so that asking for an unknown job stores nothing. */
  #texts(): TextTable {
    return new TextTable(this.#storage.sql, 'texts');
  }
}
