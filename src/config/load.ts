import { configError, fieldName, readSettingsFile } from './file.ts';
import { describeIssues, plainMessages } from './problems.ts';
import { type Config, configSchema, type Settings } from './schema.ts';

/** The settings themselves, or the text or bytes of a `weir.json`. */
export type SettingsSource = Settings | string | ArrayBuffer | Uint8Array;

/** Merges `WEIR_CONFIG` over the settings, fills in each `${NAME}` from `variables`, and checks the result. */
export function loadConfig(source: SettingsSource, variables: Readonly<Record<string, unknown>> = {}): Config {
  const override = variables.WEIR_CONFIG;
  const base = parsed(source, 'weir.json');
  const settings = override ? merged(base, parsed(override, 'WEIR_CONFIG')) : base;

  const secrets = new Set<string>();
  const problems: string[] = [];
  const filled = mapStrings(settings, [], (text, path) =>
    text.replace(/\$\{(?:(\w+)\})?/g, (placeholder, name?: string) => {
      // Left as it is, a mistyped placeholder would be an API key that anyone can read in the file.
      if (!name) {
        problems.push(`${fieldName(path)}: a secret is written \${NAME}, with letters, digits and "_" only`);
        return placeholder;
      }
      const value = variables[name];
      if (typeof value === 'string' && value) {
        secrets.add(value);
        return value;
      }
      problems.push(`${fieldName(path)}: the secret ${name} is not set`);
      return placeholder;
    }),
  );
  if (problems.length) throw configError(problems);

  const result = configSchema.safeParse(filled, { error: plainMessages });
  if (!result.success) throw configError(describeIssues(result.error.issues));
  const conflicts = repeatedIds(result.data);
  if (result.data.protect === 'all' && !result.data.apiKeys.length) conflicts.push('protect: "all" needs apiKeys');
  if (conflicts.length) throw configError(conflicts);
  const restrictsEveryTimespan = isObject(settings) && settings.requestIntervalRestriction !== undefined;
  return { ...result.data, secrets: [...secrets], restrictsEveryTimespan };
}

function parsed(source: unknown, name: string): unknown {
  if (source instanceof ArrayBuffer) return readSettingsFile(new Uint8Array(source), name);
  return typeof source === 'string' || source instanceof Uint8Array ? readSettingsFile(source, name) : source;
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Objects merge key by key; anything else, arrays too, is replaced. */
function merged(base: unknown, override: unknown): unknown {
  if (!isObject(base) || !isObject(override)) return override;
  const overrides = Object.entries(override).map(([key, value]) => [key, merged(base[key], value)]);
  return { ...base, ...Object.fromEntries(overrides) };
}

function mapStrings(value: unknown, path: PropertyKey[], map: (text: string, path: PropertyKey[]) => string): unknown {
  if (typeof value === 'string') return map(value, path);
  if (Array.isArray(value)) return value.map((item, index) => mapStrings(item, [...path, index], map));
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapStrings(item, [...path, key], map)]));
}

function repeatedIds({ sos, wps }: Pick<Config, 'sos' | 'wps'>): string[] {
  return Object.entries({ sos, wps }).flatMap(([list, entries]) =>
    entries.flatMap(({ id }, index) =>
      entries.findIndex((entry) => entry.id === id) < index ? [`${list}[${index}].id: "${id}" is used twice`] : [],
    ),
  );
}
