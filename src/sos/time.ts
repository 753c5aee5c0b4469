export const timeReader =
  (_z: string) =>
  (t: string): number =>
    Date.parse(t);
