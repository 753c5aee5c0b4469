import type { Limits } from '../../config/limits.ts';
import { quote, WeirError } from '../../model/error.ts';
import { logFailure } from '../../model/log.ts';
import type { NamedValue, ProcessDescription, ServiceDescription } from '../../model/process.ts';
import {
  type Execution,
  type Finished,
  failureOf,
  type PrepareContext,
  type ProcessBackend,
  type Reference,
  type RunContext,
} from '../../model/process-backend.ts';
import type { Hold } from '../../model/trace.ts';
import type { SeriesReader } from '../../series/reader.ts';
import { lengthOf } from '../jobs/transport.ts';
import type { ExecuteContext } from '../processing.ts';
import { invalidInput, type Process } from './define.ts';
import { timeSeries } from './formats/time-series.ts';
import { dataOf, type Reading, readInputs, textOf } from './read-inputs.ts';
import type { References } from './references.ts';
import type { Registry } from './registry.ts';
import { seriesAccess, type WindowOf } from './series-access.ts';
import { pinSeriesLink } from './series-links.ts';
import type { Slot } from './slots.ts';
import { TimeLimit } from './time-limit.ts';
import { writeOutputs } from './write-outputs.ts';

export interface LocalDependencies {
  registry: Registry;
  references: References;
  limits: Limits;
  /** A new one for each run. */
  seriesReader(hold: Hold): SeriesReader;
  windowOf: WindowOf;
}

/** The gateway adds this to a backend's context: the way to wait for memory. */
type Holding<Context> = Context & { hold?: Hold };

const UNCOUNTED: Hold = async () => {};

/** The processes that run in the gateway itself. */
export class LocalBackend implements ProcessBackend {
  readonly id = 'local';
  readonly #dependencies: LocalDependencies;

  constructor(dependencies: LocalDependencies) {
    this.#dependencies = dependencies;
  }

  async list(): Promise<ServiceDescription> {
    const processes = [...this.#dependencies.registry.processes.values()].map(({ description }) => description);
    return { title: 'Processes that run in the gateway', processes };
  }

  async describe(processId: string): Promise<ProcessDescription> {
    return this.#find(processId).description;
  }

  /**
   * Fetches the linked inputs, so that a run that is started again sees the same data. A client that will not wait
   * for the run must hear of bad input now, so its inputs are read here once for that alone.
   */
  async prepare(
    { process: { id }, inputs }: Execution,
    { isSync, bases, hold = UNCOUNTED }: Holding<PrepareContext>,
  ): Promise<NamedValue[]> {
    const context = { bases, hold, series: this.#dependencies.seriesReader(hold) };
    const { process } = this.#find(id);
    const prepared: NamedValue[] = [];
    let heldBytes = lengthOf(inputs);
    for (const input of inputs) {
      const slot = process.inputs.find(({ id }) => id === input.id) as Slot;
      const ready = input.kind === 'reference' ? await this.#follow(slot, input, heldBytes, context) : input;
      heldBytes += lengthOf([ready]) - lengthOf([input]);
      prepared.push(ready);
    }
    const inline = prepared.filter(({ kind }) => kind !== 'reference');
    if (!isSync) await readInputs(process.inputs, inline, this.#reading(hold));
    return prepared;
  }

  async execute(execution: Execution, context: Holding<RunContext>): Promise<Finished> {
    const { id, version } = execution.process;
    const { process } = this.#find(id);
    if (process.version !== version) {
      const message = `The job was made for version ${version} of the process, which is now ${process.version}.`;
      throw new WeirError(500, 'JobInterrupted', message);
    }
    const { processSeconds } = this.#dependencies.limits;
    const stop = new AbortController();
    const stopped = Promise.withResolvers<never>();
    const overdue = new WeirError(500, 'ProcessTimeout', `The process ran for more than ${processSeconds} s.`);
    const limit = new TimeLimit(processSeconds, () => stop.abort(overdue));
    const hold: Hold = (values) => limit.excluding((context.hold ?? UNCOUNTED)(values));
    const signal = AbortSignal.any([context.signal, stop.signal]);
    // A process that ignores its signal must not hold up the job.
    signal.addEventListener('abort', () => stopped.reject(signal.reason));
    try {
      const outputs = await Promise.race([
        stopped.promise,
        this.#run(process, execution, { ...context, signal }, hold),
      ]);
      return { status: 'successful', outputs };
    } catch (thrown) {
      if (context.signal.aborted) return { status: 'dismissed' };
      if (WeirError.from(thrown).status >= 500) logFailure('process-failed', thrown, { process: id });
      const unexplained = new WeirError(500, 'NoApplicableCode', `The process ${quote(id)} failed.`);
      return { status: 'failed', failure: failureOf(thrown instanceof WeirError ? thrown : unexplained) };
    } finally {
      limit.stop();
    }
  }

  async #run(process: Process, execution: Execution, context: RunContext, hold: Hold): Promise<NamedValue[]> {
    const reading = this.#reading(hold);
    const { signal } = context;
    const inputs = await readInputs(process.inputs, execution.inputs, reading);
    const progress = (percent: number, message?: string): void => {
      if (process.statusSupported === false || Number.isNaN(percent)) return;
      context.progress(Math.floor(Math.max(0, Math.min(100, percent))), message?.slice(0, 500));
    };
    signal.throwIfAborted();
    const returned = await process.execute(inputs, {
      signal,
      progress,
      series: reading.series,
      limits: reading.limits,
    });
    signal.throwIfAborted();
    return writeOutputs(process.outputs, returned, execution.outputs, this.#dependencies.registry.generators);
  }

  async #follow(slot: Slot, reference: Reference, heldBytes: number, context: ExecuteContext): Promise<NamedValue> {
    const { registry, references, windowOf, limits } = this.#dependencies;
    const memory = { heldBytes, leftBytes: limits.requestBytes - heldBytes, hold: context.hold };
    if (slot.kind === 'bbox') throw invalidInput(slot.id, 'must be a bounding box, not a link');
    if (slot.kind === 'literal') {
      const fetched = await references.fetch(reference, { formats: [], maximumMegabytes: undefined, ...memory });
      return { id: slot.id, kind: 'literal', value: (await textOf(dataOf(fetched))).replace(/\r?\n$/, '') };
    }
    const pinned = slot.binding.id === timeSeries.id && (await pinSeriesLink(reference, context, windowOf));
    const formats = registry.parsers.offers(slot.binding).map(({ format }) => format);
    return pinned || references.fetch(reference, { formats, maximumMegabytes: slot.maximumMegabytes, ...memory });
  }

  #reading(hold: Hold): Reading {
    const { registry, limits, seriesReader, windowOf } = this.#dependencies;
    const { geometryVertices, valuesPerRequest } = limits;
    const series = seriesAccess(seriesReader(hold), windowOf, hold);
    return { parsers: registry.parsers, limits: { geometryVertices, valuesPerRequest }, series };
  }

  #find(id: string): { process: Process; description: ProcessDescription } {
    const found = this.#dependencies.registry.processes.get(id);
    if (!found) throw new WeirError(500, 'JobInterrupted', `The gateway no longer has the process ${quote(id)}.`);
    return found;
  }
}
