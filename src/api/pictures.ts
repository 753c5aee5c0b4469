// What every route that answers with a chart has in common.

import * as z from 'zod';
import { type Chart, THEMES } from '../chart/chart.ts';
import { renderPdf, renderPng, renderSvg } from '../chart/render.ts';
import type { SeriesFacts } from '../chart/report.ts';
import { timeFormat } from '../config/charts.ts';
import type { Config } from '../config/schema.ts';
import { invalidParameter } from '../model/error.ts';
import type { Trace } from '../model/trace.ts';
import { flag, numeric, oneOf } from './fields.ts';

export const PICTURE_TYPES = { png: 'image/png', svg: 'image/svg+xml', pdf: 'application/pdf' };
export type PictureFormat = keyof typeof PICTURE_TYPES;

const MIN_SIZE = { width: 100, height: 80 };
const MIN_SPARKLINE_SIDE = 16;
const MAX_SIDE = 4000;

function wholeNumber(min: number, max: number): ReturnType<typeof numeric> {
  const range = `must be a whole number from ${min} to ${max}`;
  return numeric(z.int(range).min(min, range).max(max, range));
}

export const pictureFields = {
  width: wholeNumber(MIN_SIZE.width, MAX_SIDE).default(800).describe('In CSS pixels.'),
  height: wholeNumber(MIN_SIZE.height, MAX_SIDE).default(500).describe('In CSS pixels.'),
  scale: wholeNumber(1, 3).default(1).describe('Pixels for each CSS pixel: 2 or 3 for phone screens.'),
  theme: oneOf(THEMES).default('light').describe('The colour scheme.'),
  title: z.string().max(500, 'may hold up to 500 characters').optional().describe('A heading above the chart.'),
  legend: flag.default(false).describe('Names each series beneath the chart.'),
  grid: flag.optional().describe("Draws a grid. Default: the deployment's setting."),
  timeformat: timeFormat.optional().describe('The date pattern of the time axis, or `auto`.'),
};

const side = (name: keyof typeof MIN_SIZE) => {
  const range = `must be a whole number from ${MIN_SIZE[name]} to ${MAX_SIDE}, or from ${MIN_SPARKLINE_SIDE} for a sparkline`;
  return numeric(z.int(range).min(MIN_SPARKLINE_SIDE, range).max(MAX_SIDE, range));
};

/** After `pictureFields`, for the routes that draw sparklines. */
export const sparklineFields = {
  width: side('width').default(800).describe('In CSS pixels: from 100, or from 16 for a sparkline.'),
  height: side('height').default(500).describe('In CSS pixels: from 80, or from 16 for a sparkline.'),
  sparkline: flag.default(false).describe('Draws the line alone, on a transparent ground, as PNG or SVG.'),
};

type PictureParameters = z.output<z.ZodObject<typeof pictureFields>>;

/** The part of a chart that the parameters decide. Call it before reading values, as it refuses too many pixels. */
export function lookOf(
  asked: PictureParameters,
  config: Config,
  isSparkline = false,
): Omit<Chart, 'window' | 'layers' | 'language' | 'timeZone'> {
  const { width, height, scale, theme, title, legend, grid = config.grid, timeformat = config.timeformat } = asked;
  for (const name of isSparkline ? [] : (['width', 'height'] as const)) {
    if (asked[name] >= MIN_SIZE[name]) continue;
    throw invalidParameter(name, `Invalid ${name}: must be a whole number from ${MIN_SIZE[name]} to ${MAX_SIDE}`, [
      `With sparkline=true, a picture may be as small as ${MIN_SPARKLINE_SIDE} by ${MIN_SPARKLINE_SIDE}.`,
    ]);
  }
  const { chartPixels } = config.limits;
  if (width * height * scale ** 2 > chartPixels) {
    const size = `A width of ${width} and a height of ${height} at scale ${scale}`;
    throw invalidParameter('width', `${size} make more than the limit of ${chartPixels} pixels.`);
  }
  return { width, height, theme, title, legend, grid, timeFormat: timeformat };
}

export interface Picture {
  chart: Chart;
  scale: number;
  /** For the tables of a PDF, in the order of the chart's layers. */
  facts?: SeriesFacts[];
}

/** Counts toward the client's share of renders. */
export async function renderPicture(picture: Picture, format: PictureFormat, trace: Trace): Promise<Uint8Array> {
  await trace.admit('render');
  return trace.timed('render', bytesOf(picture, format));
}

async function bytesOf({ chart, scale, facts = [] }: Picture, format: PictureFormat): Promise<Uint8Array> {
  if (format === 'svg') return new TextEncoder().encode(await renderSvg(chart, scale));
  return format === 'pdf' ? renderPdf(chart, facts) : renderPng(chart, scale);
}

/** As base64 the body is bare text, and still has the picture's media type. */
export function pictureResponse(bytes: Uint8Array, format: PictureFormat, base64 = false): Response {
  const headers: Record<string, string> = { 'Content-Type': PICTURE_TYPES[format] };
  // Opened on its own, an SVG is a document of the gateway's origin.
  if (format === 'svg') headers['Content-Security-Policy'] = "default-src 'none'";
  return new Response(base64 ? bytes.toBase64() : bytes, { headers });
}
