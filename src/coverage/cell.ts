// Some servers answer any point with their nearest cell, however far away that is.

import type { CellSample, Position } from './sample.ts';

/** What has been found out about a grid. */
export interface GridFacts {
  /** How far a cell is known to reach from its centre, in degrees of longitude and of latitude. */
  reach?: Position;
  /** The server counts longitudes from 0 to 360. */
  countsTo360?: boolean;
}

/** Resolves to nothing if the server refuses the point. */
type Ask = (position: Position) => Promise<CellSample | undefined>;

/** No cell reaches farther from its centre, but toward a pole in longitude. */
const MAX_REACH_DEGREES = 5;
/** Servers round the coordinates that they write. */
const ROUNDING_DEGREES = 0.001;
/** A little less than 1, for grids that are not quite regular. */
const MIRROR_SHARE = 0.95;
const POLAR_LATITUDE = 80;

/**
 * The sample of the cell that holds the point, or nothing if there is none. What is found out is added to `facts`.
 *
 * Answers do not give the size of a cell. But a cell is symmetric: if it holds the point, it also holds the point's
 * mirror image on the other side of its centre. For a point outside the grid, that image lies in another cell.
 */
export async function sampleOfCell(
  position: Position,
  ask: Ask,
  facts: GridFacts,
  cellDegrees?: number,
): Promise<CellSample | undefined> {
  const [longitude, latitude] = position;
  const isKnown = (cell: Position): boolean =>
    cellDegrees ? isInReach(cell, position, cellDegrees) : isInKnownCell(cell, position, facts);
  for (const x of longitudesToTry(longitude, facts)) {
    let sample = await ask([x, latitude]);
    if (sample?.cell && !isKnown(sample.cell) && isInReach(sample.cell, position)) {
      // A cell that is near only by way of a full turn may be the far edge of a small grid.
      const turns = Math.round((sample.cell[0] - x) / 360);
      if (turns) sample = (await ask([rounded(x + 360 * turns), latitude])) ?? sample;
    }
    if (!sample) continue;
    const { cell } = sample;
    if (cell && !isKnown(cell) && (cellDegrees || !(await holds(cell, position, ask, facts)))) continue;
    if (cell && x > 180) facts.countsTo360 = true;
    return sample;
  }
  return undefined;
}

/** Near the seam of a global grid, the nearest cell is at its other end. */
function longitudesToTry(longitude: number, { countsTo360 }: GridFacts): number[] {
  if (longitude > 180 - MAX_REACH_DEGREES) return [longitude, rounded(longitude - 360)];
  if (longitude >= 0) return [longitude];
  return countsTo360 ? [rounded(longitude + 360), longitude] : [longitude, rounded(longitude + 360)];
}

function isInKnownCell(cell: Position, position: Position, { reach = [0, 0] }: GridFacts): boolean {
  const [east, north] = offsetBetween(cell, position);
  return Math.abs(east) <= reach[0] + ROUNDING_DEGREES && Math.abs(north) <= reach[1] + ROUNDING_DEGREES;
}

async function holds(cell: Position, position: Position, ask: Ask, facts: GridFacts): Promise<boolean> {
  if (!isInReach(cell, position)) return false;
  const [east, north] = offsetBetween(cell, position);
  const latitude = Math.max(-90, Math.min(90, cell[1] - MIRROR_SHARE * north));
  // A server that refuses the image knows where its grid ends, and would have refused the point too.
  const mirrored = (await ask([rounded(cell[0] - MIRROR_SHARE * east), rounded(latitude)]))?.cell;
  if (!mirrored) return true;
  if (offsetBetween(cell, mirrored).some((degrees) => Math.abs(degrees) > ROUNDING_DEGREES)) return false;
  const [width, height] = facts.reach ?? [0, 0];
  facts.reach = [Math.max(width, rounded(Math.abs(east))), Math.max(height, rounded(Math.abs(north)))];
  return true;
}

/** Whether a cell of this width could hold the point. Default: that of the coarsest grids. */
export function isInReach(cell: Position, position: Position, cellDegrees?: number): boolean {
  const [east, north] = offsetBetween(cell, position);
  const reach = (cellDegrees ? cellDegrees / 2 : MAX_REACH_DEGREES) + ROUNDING_DEGREES;
  const isPolar = !cellDegrees && Math.abs(position[1]) > POLAR_LATITUDE;
  return Math.abs(north) <= reach && (isPolar || Math.abs(east) <= reach);
}

/** In degrees east and north, the short way round. */
export function offsetBetween(from: Position, to: Position): Position {
  const east = to[0] - from[0];
  return [east - 360 * Math.round(east / 360), to[1] - from[1]];
}

function rounded(degrees: number): number {
  return Number(degrees.toFixed(7));
}
