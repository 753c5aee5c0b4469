/** A chart laid out: plain shapes from back to front, in CSS pixels from the top left. Nothing in it needs clipping. */
export interface Scene {
  width: number;
  height: number;
  /** Without one, the ground is transparent. */
  background: string | undefined;
  /** For readers who cannot see the picture. */
  description: string;
  plot: Box;
  shapes: Shape[];
}

export type Point = [x: number, y: number];

export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export type Role =
  | 'title'
  | 'legend'
  | 'grid'
  | 'axis'
  | 'axis-title'
  | 'value-tick'
  | 'time-tick'
  | 'data'
  | 'flag'
  | 'reference'
  | 'status'
  | 'notice';

export type Shape = Lines | Areas | Dots | Text;

interface Painted {
  role: Role;
  color: string;
}

export interface Lines extends Painted {
  kind: 'lines';
  runs: Point[][];
  width: number;
  dash?: [drawn: number, skipped: number] | undefined;
}

export interface Areas extends Painted {
  kind: 'areas';
  runs: Point[][];
  opacity: number;
}

export interface Dots extends Painted {
  kind: 'dots';
  points: Point[];
  radius: number;
}

export interface TextStyle {
  size: number;
  weight: 'regular' | 'medium';
}

/** One line, as large as its box. */
export interface Text extends Painted, TextStyle {
  kind: 'text';
  text: string;
  box: Box;
  /** Read from bottom to top. */
  upright: boolean;
}

const LINE_HEIGHT = 1.2;
const ASCENT = 0.95;

export function lineHeight({ size }: TextStyle): number {
  return Math.ceil(size * LINE_HEIGHT);
}

/** Where the text starts on its baseline, and how far it runs. */
export function baselineOf({ box, size, upright }: Text): { x: number; y: number; length: number } {
  return upright
    ? { x: box.left + size * ASCENT, y: box.bottom, length: box.bottom - box.top }
    : { x: box.left, y: box.top + size * ASCENT, length: box.right - box.left };
}

export function corners({ left, top, right, bottom }: Box): Point[] {
  return [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
  ];
}

export function segment(x1: number, y1: number, x2: number, y2: number): Point[] {
  return [
    [x1, y1],
    [x2, y2],
  ];
}

export function overlap(a: Box, b: Box): boolean {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

/** The middle of the nearest pixel, where a thin line is sharp. */
export function crisp(position: number): number {
  return Math.floor(position) + 0.5;
}
