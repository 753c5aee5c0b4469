import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { configSchema } from '../../../src/config/schema.ts';

test('the table of limits has the default of each', () => {
  const rows = readFileSync('docs/limits.md', 'utf8').split('\n');
  for (const [name, value] of Object.entries(configSchema.parse({}).limits)) {
    const written = name.endsWith('Bytes')
      ? `${(value / 2 ** 20).toLocaleString('en')} MiB`
      : value.toLocaleString('en');
    const row = rows.find((line) => line.startsWith('|') && line.includes(`\`limits.${name}\``));
    expect(row?.split('|')[2].trim(), name).toBe(written);
  }
});
