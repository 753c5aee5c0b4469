import type * as z from 'zod';
import type { Binding } from './handlers.ts';

export interface ParameterOptions {
  /** Default: the id. */
  title?: string;
  abstract?: string;
  /** Default 1. With 0 an input may be left out, and an output need not be returned. */
  minOccurs?: number;
  /** Default 1. An input that may occur more often arrives as a list. `allowedValues` is one for each of them. */
  maxOccurs?: number | 'unbounded' | 'allowedValues';
}

export interface LiteralOptions extends ParameterOptions {
  /** An XML Schema type such as `unsignedByte` or `gYear`, or a name of your own. Default: inferred. */
  dataType?: string;
  uom?: string;
}

export interface ComplexOptions extends ParameterOptions {
  /** Of each occurrence of an input. Default 0: no limit but that of a request. */
  maximumMegaBytes?: number;
}

export interface BoundingBoxOptions extends ParameterOptions {
  /** Default: the first of `supportedCrs`, or else EPSG:4326. */
  defaultCrs?: string;
  supportedCrs?: readonly string[];
}

/** Each corner is in the axis order of `crs`: latitude first in EPSG:4326, longitude first in CRS84. */
export interface BoundingBox {
  lower: number[];
  upper: number[];
  /** For an input, in the spelling of the declaration. */
  crs: string;
}

declare const valueType: unique symbol;

/** An input or output. `T` is what `execute` gets or returns for it. */
export type Parameter<T = unknown> = { readonly [valueType]?: [T] } & (
  | (LiteralOptions & { kind: 'literal'; schema: z.ZodType })
  | (ComplexOptions & { kind: 'complex'; binding: Binding<unknown> })
  | (BoundingBoxOptions & { kind: 'bbox' })
);

type Single<T, Options> = Options extends { minOccurs: infer Least } ? (0 extends Least ? T | undefined : T) : T;

type Occurring<T, Options> = Options extends { maxOccurs: infer Most }
  ? [Most] extends [1]
    ? Single<T, Options>
    : Exclude<T, undefined>[]
  : Single<T, Options>;

/** Lets no misspelt option pass. */
type Exactly<Options, Known> = Options & Record<Exclude<keyof Options, keyof Known>, never>;

/** A number, text, flag or time. The schema gives its type, default, allowed values and range. */
export function literal<Schema extends z.ZodType, const Options extends LiteralOptions = object>(
  schema: Schema,
  options?: Exactly<Options, LiteralOptions>,
): Parameter<Occurring<z.output<Schema>, NoInfer<Options>>> {
  return { abstract: schema.description, ...options, kind: 'literal', schema };
}

/** Data in any format that has a parser (for an input) or a generator (for an output) for the binding. */
export function complex<T, const Options extends ComplexOptions = object>(
  binding: Binding<T>,
  options?: Exactly<Options, ComplexOptions>,
): Parameter<Occurring<T, NoInfer<Options>>> {
  return { ...options, kind: 'complex', binding };
}

export function boundingBox<const Options extends BoundingBoxOptions = object>(
  options?: Exactly<Options, BoundingBoxOptions>,
): Parameter<Occurring<BoundingBox, NoInfer<Options>>> {
  return { ...options, kind: 'bbox' };
}

export type Parameters = Record<string, Parameter>;

type ValueOf<Declared> = Declared extends Parameter<infer T> ? T : never;

export type InputValues<Inputs> = { [Id in keyof Inputs]: ValueOf<Inputs[Id]> };

/** What `execute` returns is inferred as constant, so its lists are read-only. */
type Frozen<T> = T extends Date | ArrayBufferView | ((...values: never[]) => unknown)
  ? T
  : T extends object
    ? { readonly [Key in keyof T]: Frozen<T[Key]> }
    : T;

export type OutputValues<Outputs> = {
  [Id in keyof Outputs as undefined extends ValueOf<Outputs[Id]> ? never : Id]: Frozen<ValueOf<Outputs[Id]>>;
} & {
  [Id in keyof Outputs as undefined extends ValueOf<Outputs[Id]> ? Id : never]?: Frozen<ValueOf<Outputs[Id]>>;
};
