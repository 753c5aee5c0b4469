interface Preference {
  /** In lower case, without parameters. */
  value: string;
  quality: number;
}

/** The entries of an `Accept` or `Accept-Language` header that are acceptable at all, the best first. */
export function preferences(header: string | undefined): Preference[] {
  return (header ?? '')
    .toLowerCase()
    .split(',', 32)
    .map((entry) => ({
      value: (entry.split(';')[0] as string).trim(),
      quality: Number(/;\s*q=([\d.]+)/.exec(entry)?.[1] ?? 1),
    }))
    .filter(({ value, quality }) => value && quality > 0)
    .sort((a, b) => b.quality - a.quality);
}
