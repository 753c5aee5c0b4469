// What a coverage server's errors mean.

import { quote, WeirError } from '../model/error.ts';
import { collapseSpace } from '../model/text.ts';
import { HttpStatusError } from '../upstream/errors.ts';
import { beforeStackTrace, OwsError } from '../xml/ows.ts';
import { type Position, wktOf } from './sample.ts';

/** How THREDDS 4, THREDDS 5 and EDR servers say that they have no cell at a point. */
const OUTSIDE_GRID =
  /Point .{0,80}not contained in the Data|No coverage data found|not in axis (?!time)|\b(point|coord\w*|position|location|lat\w*|lon\w*)\b.{0,80}\b(outside|out of (bounds|range)|not within)\b/i;

export function hasStatus(thrown: unknown, ...statuses: number[]): thrown is HttpStatusError {
  return thrown instanceof HttpStatusError && statuses.includes(thrown.upstreamStatus);
}

/** The server works, but will not answer this request. */
export function isRefusal(thrown: unknown): boolean {
  return thrown instanceof OwsError || hasStatus(thrown, 400, 404, 406, 413, 415, 422, 500);
}

export function isOutsideGrid(thrown: unknown): boolean {
  return isRefusal(thrown) && OUTSIDE_GRID.test(saidIn(thrown));
}

export function isAboutFormat(thrown: unknown): boolean {
  return hasStatus(thrown, 406, 415) || (isRefusal(thrown) && /format|media.?type|\bf\b/i.test(saidIn(thrown)));
}

export function isTooLarge(thrown: unknown): boolean {
  if (hasStatus(thrown, 413)) return true;
  return thrown instanceof WeirError && ['UpstreamTooLarge', 'UpstreamTimeout'].includes(thrown.code);
}

/** Adds the server's own words to the message of a 400. */
export function withCause(thrown: unknown): unknown {
  if (!hasStatus(thrown, 400)) return thrown;
  const said = saidIn(thrown);
  if (said && !said.startsWith('<')) thrown.message += ` It said ${quote(said, 200)}.`;
  return thrown;
}

export function outsideGrid(id: string, position: Position, more = ''): WeirError {
  const message = `${wktOf(position)} is outside the grid of the coverage "${id}". ${more}`.trim();
  const hints = ['Longitude comes first, then latitude.'];
  return new WeirError(400, 'PointOutsideGrid', message, { locator: 'coords', hints });
}

function saidIn(thrown: unknown): string {
  if (thrown instanceof HttpStatusError) return collapseSpace(beforeStackTrace(thrown.details.detail ?? ''));
  return thrown instanceof OwsError ? thrown.message : '';
}
