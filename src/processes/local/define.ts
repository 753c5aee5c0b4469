import { invalidParameter, quote, type WeirError } from '../../model/error.ts';
import type { Generator, Parser, ProcessLimits } from './handlers.ts';
import type { InputValues, OutputValues, Parameters } from './parameters.ts';
import type { SeriesAccess } from './series-access.ts';
import { type Slot, slotOf } from './slots.ts';

export interface ProcessContext {
  /** Fires when the job is dismissed or has run out of time. */
  signal: AbortSignal;
  /** From 0 to 100. */
  progress(percent: number, message?: string): void;
  series: SeriesAccess;
  limits: ProcessLimits;
}

interface ProcessProperties {
  /** Letters, digits, `_`, `-`, `.` and `:`. */
  id: string;
  version: string;
  /** Default: the id. */
  title?: string;
  abstract?: string;
  /** Default true. With `false` results are never kept: the process runs synchronously, and answers by value. */
  storeSupported?: boolean;
  /** Default true. With `false` clients are shown no progress. */
  statusSupported?: boolean;
  /** Default true. With `false` a run that a restart cut short fails, and is not started again. */
  repeatable?: boolean;
}

interface ProcessDeclaration<Inputs, Outputs, Result> extends ProcessProperties {
  inputs: Inputs;
  outputs: Outputs;
  execute(inputs: InputValues<Inputs>, context: ProcessContext): Result | Promise<Result>;
}

/** A declaration that has been checked. */
export interface Process extends ProcessProperties {
  inputs: Slot[];
  outputs: Slot[];
  execute(inputs: Record<string, unknown>, context: ProcessContext): unknown;
}

/** What `createGateway` takes. A module with these exports is one. */
export interface Repository {
  processes?: readonly Process[];
  parsers?: readonly Parser[];
  generators?: readonly Generator[];
}

const ID = /^\w[\w.:-]{0,199}$/;

/** Throws for a faulty declaration, and so keeps the Worker from starting. */
export function defineProcess<
  Inputs extends Parameters,
  Outputs extends Parameters,
  // A parameter of its own, or else `{ level: 'low' }` would widen to a string and miss its enumeration.
  const Result extends OutputValues<Outputs>,
>(declaration: ProcessDeclaration<Inputs, Outputs, Result>): Process {
  const { id, version, inputs = {}, outputs = {}, execute } = declaration;
  const refuse = (reason: string): Error => faultyDeclaration(String(id), reason);
  if (typeof id !== 'string' || !ID.test(id)) throw refuse('its id may hold letters, digits, "_", "-", "." and ":"');
  if (typeof version !== 'string' || !version.trim()) throw refuse('it needs a version');
  if (typeof execute !== 'function') throw refuse('it needs an execute function');
  if (!Object.keys(outputs).length) throw refuse('it needs an output');
  const slotsOf = (parameters: Parameters, role: 'input' | 'output'): Slot[] =>
    Object.entries(parameters).map(([name, parameter]) => {
      try {
        if (!ID.test(name)) throw new Error('its id may hold letters, digits, "_", "-", "." and ":"');
        return slotOf(name, parameter, role);
      } catch (thrown) {
        throw refuse(`${role} ${quote(name)}: ${thrown instanceof Error ? thrown.message : thrown}`);
      }
    });
  return {
    ...declaration,
    inputs: slotsOf(inputs, 'input'),
    outputs: slotsOf(outputs, 'output'),
    execute: (values, context) => declaration.execute(values as InputValues<Inputs>, context),
  };
}

export function faultyDeclaration(processId: string, reason: string): Error {
  return new Error(`The process ${quote(processId)} is declared wrongly: ${reason}.`);
}

/** For `execute` to throw. `fault` completes the sentence "The input … ", as in `has no values`. */
export function invalidInput(id: string, fault: string): WeirError {
  return invalidParameter(id, `The input ${quote(id)} ${fault}.`);
}
