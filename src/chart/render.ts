// The libraries behind PNG and PDF are imported on first use, which keeps them out of the Worker's start-up.

import type { Chart } from './chart.ts';
import { layOut } from './layout.ts';
import { localeFor } from './locale.ts';
import { reportOf, type SeriesFacts } from './report.ts';
import { toSvg } from './svg.ts';
import { loadTypeface } from './typeface.ts';

/** Vector graphics get enlarged, so their lines keep the detail of this many pixels for each one. */
const VECTOR_DETAIL = 2;

/** `scale` multiplies the picture's size, and leaves its layout as it is. */
export async function renderSvg(chart: Chart, scale = 1): Promise<string> {
  return toSvg(layOut(chart, await loadTypeface(), Math.max(scale, VECTOR_DETAIL)), scale);
}

export async function renderPng(chart: Chart, scale = 1): Promise<Uint8Array> {
  const typeface = await loadTypeface();
  const { toPng } = await import('./png.ts');
  return toPng(layOut(chart, typeface, scale), scale, typeface);
}

/** `facts` are in the order of the chart's layers. The chart's title heads the report. */
export async function renderPdf(chart: Chart, facts: SeriesFacts[]): Promise<Uint8Array> {
  const typeface = await loadTypeface();
  const { toPdf } = await import('./pdf.ts');
  const scene = layOut({ ...chart, title: undefined }, typeface, VECTOR_DETAIL);
  return toPdf(scene, reportOf(chart, facts, localeFor(chart.language, typeface)), typeface);
}
