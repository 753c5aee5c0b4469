import type { Context } from 'hono';
import * as z from 'zod';
import type { Config } from '../config/schema.ts';
import { derived } from '../model/derived.ts';
import type { Series } from '../series/catalogue.ts';
import { preferences } from './accept.ts';

const DEFAULT_LANGUAGE = 'en';

export const localeFields = {
  locale: z.string().optional().describe('Such as `de` or `en_US`; also `language` or `lang`. Beats Accept-Language.'),
};

type Translations = Record<string, string>;

/** An entity, a service or a reference value. */
interface Labelled {
  id: string;
  identifier?: string;
  label: string;
  labels?: Translations | undefined;
}

const configuredLabels = derived((config: Config) => new Map<string, Translations>(Object.entries(config.labels)));

/** A station is its feature, and a category may mirror a phenomenon: their ids differ in the prefix only. */
const TWINS: Translations = { sta_: 'foi_', foi_: 'sta_', cat_: 'phe_' };

/** Labels in the language of one request: the source's where it has one, else the configuration's. */
export class Labels {
  /** The client's first choice, as a BCP 47 tag. */
  readonly locale: string;
  /** In the order in which they are tried. The last is the default. */
  readonly languages: readonly string[];
  readonly #configured: Map<string, Translations>;

  /** `locale` is the parameter of that name, or languages in the order of preference. */
  constructor(c: Context | undefined, config: Config, locale: string | readonly string[] | undefined) {
    const tags = locale ? [locale].flat() : preferences(c?.req.header('Accept-Language')).map(({ value }) => value);
    const locales = tags.flatMap((tag) => parseLocale(tag) ?? []);
    const languages = [...new Set(locales.map(({ language }) => language)).add(DEFAULT_LANGUAGE)];
    this.locale = locales[0]?.baseName ?? DEFAULT_LANGUAGE;
    this.languages = languages.slice(0, languages.indexOf(DEFAULT_LANGUAGE) + 1);
    this.#configured = configuredLabels(config);
  }

  of(labelled: Labelled): string {
    const configured = this.#configured.size ? this.#configuredFor(labelled) : undefined;
    for (const language of this.languages) {
      if (language === DEFAULT_LANGUAGE && configured?.renamed) return configured.renamed;
      const label = labelled.labels?.[language] ?? configured?.[language];
      if (label) return label;
    }
    return labelled.label;
  }

  ofSeries({ id, phenomenon, station }: Series): string {
    return this.of({ id, label: `${this.of(phenomenon)}@${this.of(station)}` });
  }

  #configuredFor({ id, identifier }: Labelled): Translations {
    const twin = TWINS[id.slice(0, 4)];
    const under = (key: string | undefined): Translations | undefined => this.#configured.get(key ?? '');
    return { ...under(identifier), ...under(twin && twin + id.slice(4)), ...under(id) };
  }
}

function parseLocale(tag: string): Intl.Locale | undefined {
  try {
    const locale = new Intl.Locale(tag.trim().replaceAll('_', '-'));
    return /^[a-z]{2,3}$/.test(locale.language) ? locale : undefined;
  } catch {
    return undefined;
  }
}
