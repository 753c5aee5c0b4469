import { fstatSync, writeSync } from 'node:fs';

const isFile = fstatSync(1).isFile();

/** One JSON line on standard output. */
export function logEvent(event: string, fields: object = {}): void {
  const line = `${JSON.stringify({ event, ...fields, time: new Date().toISOString() })}\n`;
  if (!isFile) return void process.stdout.write(line);
  try {
    writeSync(1, line);
  } catch {
    // The file's disk is full. The stream would end the server for that.
  }
}

/** The Worker's own lines are JSON already. The runtime's, and those of a user's code, may be any text. */
export function logWorkerLine(line: string): void {
  try {
    const { event, ...fields } = JSON.parse(line);
    if (typeof event === 'string') return void logEvent(event, fields);
  } catch {}
  logEvent('runtime', { message: line });
}
