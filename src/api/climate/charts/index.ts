import * as z from 'zod';
import { THEME_COLORS } from '../../../chart/theme.ts';
import { wordsIn } from '../../../chart/words.ts';
import type { Config } from '../../../config/schema.ts';
import type { Trace } from '../../../model/trace.ts';
import { localeFields } from '../../labels.ts';
import { lookOf, pictureFields, pictureResponse, renderPicture } from '../../pictures.ts';
import { flag } from '../queries.ts';
import type { Drawing, Styling } from './layers.ts';

export const CHART_FORMATS = ['png', 'svg'] as const;
export type ChartFormat = (typeof CHART_FORMATS)[number];

export const chartQuery = z.object({
  ...pictureFields,
  ...localeFields,
  legend: flag('Names each series beneath the chart. Default: true.'),
  grid: flag("Draws a grid. Default: the deployment's setting."),
  // The deployment's own pattern is made for hours and days.
  timeformat: pictureFields.timeformat.describe('The date pattern of the time axis. Default: `auto`.'),
});

export interface ChartRequest {
  format: ChartFormat;
  asked: z.output<typeof chartQuery>;
  language: string;
  config: Config;
  trace: Trace;
}

/** A size that is refused is refused before `read` costs anything. */
export async function chartResponse<Answer>(
  { format, asked, language, config, trace }: ChartRequest,
  read: () => Promise<Answer>,
  draw: (answer: Answer, styling: Styling) => Drawing,
): Promise<Response> {
  const look = lookOf({ ...asked, legend: asked.legend ?? true, timeformat: asked.timeformat ?? 'auto' }, config);
  const drawing = draw(await read(), { theme: THEME_COLORS[look.theme], words: wordsIn(language), language });
  const chart = { ...look, ...drawing, language, timeZone: 'UTC' };
  return pictureResponse(await renderPicture({ chart, scale: asked.scale }, format, trace), format);
}
