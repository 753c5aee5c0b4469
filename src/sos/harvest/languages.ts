import type { Named } from '../../model/series-source.ts';
import { membersOf, readAvailability } from '../metadata/availability.ts';
import { readCapabilities } from '../metadata/capabilities.ts';
import { readFeatures } from '../metadata/features.ts';
import { languageOf } from '../metadata/gml.ts';
import type { HarvestContext } from './context.ts';

const MAX_LANGUAGES = 4;
const REGISTRIES = ['offerings', 'procedures', 'phenomena', 'features'] as const;

type Translations = Partial<Record<(typeof REGISTRIES)[number], Named[]>>;

/** A server with several languages answers in one at a time, so its lists are read again for their labels. */
export async function translate(context: HarvestContext): Promise<void> {
  if (context.profile.binding !== 'kvp') return;
  const requests = context.requestGroup('labels');
  for (const language of context.capabilities.languages.slice(0, MAX_LANGUAGES)) {
    const code = languageOf(language);
    if (!code) continue;
    for (const [index, work] of requestsFor(context, language).entries()) {
      const reply = await requests.optional([language, index], work);
      for (const name of reply?.ok ? REGISTRIES : []) {
        for (const { identifier, label, labels } of (reply?.ok && reply.value[name]) || []) {
          const shared = context.draft[name].find(identifier);
          const text = labels?.[code] ?? label;
          if (shared && text && text !== shared.label) shared.labels = { [code]: text, ...shared.labels };
        }
      }
    }
  }
}

function requestsFor(context: HarvestContext, language: string): (() => Promise<Translations>)[] {
  const { readTime } = context.observations.client;
  const bare = ({ identifier, label, labels }: Named): Named => ({ identifier, label, labels });
  const offerings = (): Promise<Translations> =>
    context.send({ operation: 'GetCapabilities', language }, async (answer) => ({
      offerings: (await readCapabilities(answer.textChunks(), readTime)).offerings.map(bare),
    }));
  const features = (): Promise<Translations> =>
    context.send({ operation: 'GetFeatureOfInterest', language }, async (answer) => ({
      features: (await readFeatures(answer.textChunks())).map(bare),
    }));
  const titles = (): Promise<Translations> =>
    context.send({ operation: 'GetDataAvailability', language }, async (answer) => {
      const availability = await readAvailability(answer.textChunks(), readTime);
      const distinct = (role: 'procedure' | 'phenomenon'): Named[] => [
        ...new Set(membersOf(availability).map((member) => member[role])),
      ];
      return { procedures: distinct('procedure'), phenomena: distinct('phenomenon') };
    });
  return [
    offerings,
    ...(context.has('GetFeatureOfInterest') ? [features] : []),
    ...(context.profile.catalogue === 'GetDataAvailability' ? [titles] : []),
  ];
}
