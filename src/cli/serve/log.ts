import { fstatSync, writeSync } from 'node:fs';
import { within } from '../../model/async.ts';
import { MEGABYTE } from '../../model/numbers.ts';

/** How much may wait for a slow reader. The gateway itself never does. */
const MAX_WAITING_BYTES = 8 * MEGABYTE;

const isFile = fstatSync(1).isFile();
let droppedLines = 0;

/** One JSON line on standard output. */
export function logEvent(event: string, fields: object = {}): void {
  const line = `${JSON.stringify({ event, ...fields, time: new Date().toISOString() })}\n`;
  if (isFile) writeToFile(line);
  else if (process.stdout.writableLength < MAX_WAITING_BYTES) process.stdout.write(line);
  else if (!droppedLines++) process.stdout.once('drain', reportDroppedLines);
}

/** The Worker's own lines are JSON already. The runtime's, and those of a user's code, may be any text. */
export function logWorkerLine(line: string): void {
  try {
    const { event, ...fields } = JSON.parse(line);
    if (typeof event === 'string') return void logEvent(event, fields);
  } catch {}
  logEvent('runtime', { message: line });
}

/** Other commands end when their reader leaves. A server must not. */
export function surviveLossOfLog(): void {
  process.stdout.removeAllListeners('error').on('error', () => {});
  process.stdout.once('error', ({ message }) =>
    console.error(`weir serve: The log cannot be written (${message}). The gateway goes on without it.`),
  );
}

/** Exits with 0 once the reader has had the last line, or has had so long for it. */
export async function exitAfterLog(milliseconds: number): Promise<void> {
  const written = (): Promise<unknown> => new Promise((resolve) => process.stdout.write('', resolve));
  // The count of dropped lines follows those that waited.
  await within(milliseconds, written().then(written));
  process.exit(0);
}

function reportDroppedLines(): void {
  logEvent('log-dropped', { lines: droppedLines, message: 'Standard output was not read fast enough.' });
  droppedLines = 0;
}

function writeToFile(line: string): void {
  try {
    writeSync(1, line);
  } catch {
    // The file's disk is full. The stream would give up for good.
  }
}
