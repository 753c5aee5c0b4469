/** One JSON line on standard output. */
export function logEvent(event: string, fields: object = {}): void {
  console.log(JSON.stringify({ event, ...fields, time: new Date().toISOString() }));
}

/** The Worker's own lines are JSON already. The runtime's, and those of a user's code, may be any text. */
export function logWorkerLine(line: string): void {
  try {
    const { event, ...fields } = JSON.parse(line);
    if (typeof event === 'string') return void logEvent(event, fields);
  } catch {}
  logEvent('runtime', { message: line });
}
