// In workerd and Node, but not yet in TypeScript's library.
const RawJson = JSON as unknown as {
  rawJSON(source: string): object;
  isRawJSON(value: unknown): boolean;
};

/** Whether `keepExactNumbers` made this object. */
export function isExactNumber(value: unknown): boolean {
  return RawJson.isRawJSON(value);
}

/** A reviver that keeps the digits of each number that a double would change. `JSON.stringify` writes them again. */
export function keepExactNumbers(_key: string, value: unknown, { source }: { source?: string }): unknown {
  if (typeof value !== 'number' || source === undefined) return value;
  const isSafe = source.length <= 15 && Number.isFinite(value) && (value !== 0 || !/[1-9]/.test(source));
  return isSafe || String(value) === source ? value : RawJson.rawJSON(source);
}
