import { type Context, Hono } from 'hono';
import page from '../../build/explorer/page.bin';
import script from '../../build/explorer/script.bin';
import style from '../../build/explorer/style.bin';
import type { Config } from '../config/schema.ts';
import { DAY } from '../model/durations.ts';
import type { ExplorerSettings } from '../model/explorer.ts';
import { parsePeriod } from '../model/timespan.ts';
import type { Api, ApiEnv, Operation } from './api.ts';
import { errorBody, errorResponse } from './operator/index.ts';

/** The page at `/`. Its files are modules of the Worker, so a deployment needs no assets binding. */
export function explorerApi(config: Config): Api {
  const routes = new Hono<ApiEnv>();
  if (config.explorer.enabled) {
    routes.get('/', (c) =>
      file(c, pageFor(config, c.var.base), 'text/html', {
        'Content-Security-Policy': securityPolicy(config.explorer.baseLayer?.url),
        // Tile servers want to know the site; nothing else needs to.
        'Referrer-Policy': 'strict-origin',
      }),
    );
    routes.get('/explorer/script.js', (c) => file(c, script, 'text/javascript'));
    routes.get('/explorer/style.css', (c) => file(c, style, 'text/css'));
  }
  return {
    title: 'Gateway',
    mount: '',
    routes,
    errorBody,
    operations: config.explorer.enabled ? operations : () => [],
  };
}

function operations(): Operation[] {
  const get = (id: string, path: string, summary: string, type: string): Operation => {
    const responses = { 200: { description: `${summary}.`, media: [type] }, default: errorResponse() };
    return { id, method: 'get', path, summary, responses };
  };
  return [
    get('getExplorer', '/', 'The explorer', 'text/html'),
    get('getExplorerScript', '/explorer/script.js', "The explorer's script", 'text/javascript'),
    get('getExplorerStyle', '/explorer/style.css', "The explorer's style sheet", 'text/css'),
  ];
}

function file(c: Context<ApiEnv>, body: BodyInit, type: string, headers: Record<string, string> = {}): Response {
  // Checked by ETag at every visit, so that a page never meets the script of another release.
  c.var.trace.expiresBy(Date.now());
  return new Response(body, { headers: { 'Content-Type': `${type};charset=UTF-8`, ...headers } });
}

function pageFor(config: Config, base: string): string {
  const { title, baseLayer, oldAfterSeconds } = config.explorer;
  const settings: ExplorerSettings = {
    baseLayer,
    base,
    longestTimespan: shortestLength(config.requestIntervalRestriction),
    restrictsEveryTimespan: config.restrictsEveryTimespan,
    seriesPerRequest: config.limits.seriesPerRequest,
    oldAfterSeconds,
  };
  return new TextDecoder()
    .decode(page)
    .replace(/\{\{(title|settings)\}\}/g, (_, name) => escaped(name === 'title' ? title : JSON.stringify(settings)));
}

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** In milliseconds, wherever in the calendar it starts. The years after 2097 hold the fewest leap days. */
function shortestLength(period: string): number {
  const duration = parsePeriod(period);
  if (!duration) return DAY;
  const lengthFrom = (relativeTo: string): number => duration.total({ unit: 'milliseconds', relativeTo });
  const starts = Array.from({ length: 12 }, (_, month) => `2097-${String(month + 1).padStart(2, '0')}-28`);
  // The end of a long month is cut back to that of a short one, which can cost three more days.
  return Math.min(...starts.map(lengthFrom)) - (duration.years || duration.months ? 3 * DAY : 0);
}

function securityPolicy(tileUrl: string | undefined): string {
  const tileOrigin = tileUrl?.split('/', 3).join('/').replace(/\{s\}/, '*');
  return [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "connect-src 'self'",
    `img-src data:${tileOrigin ? ` ${tileOrigin}` : ''}`,
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}
