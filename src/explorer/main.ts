import { forgetKeyButton } from './api-key.ts';
import { climateSection } from './climate/section.ts';
import { latestOnly } from './notices.ts';
import { processesSection } from './processes/section.ts';
import { currentRoute, type Section } from './route.ts';
import { stationsSection } from './stations/section.ts';
import { themeButton } from './theme.ts';

const MAKERS = { stations: stationsSection, climate: climateSection, processes: processesSection };
type Name = keyof typeof MAKERS;

const sections: Partial<Record<Name, Section>> = {};
const nextSignal = latestOnly();

function open(): void {
  const route = currentRoute();
  const name = (Object.keys(MAKERS) as Name[]).find((known) => known === route.segments[0]) ?? 'stations';
  sections[name] ??= MAKERS[name]();
  const section = sections[name];
  for (const tab of document.querySelectorAll<HTMLAnchorElement>('.top nav a')) {
    tab.ariaCurrent = tab.hash === `#/${name}` ? 'page' : null;
  }
  if (!section.element.isConnected) document.querySelector('main')?.replaceChildren(section.element);
  section.open(route, nextSignal());
  scrollTo(0, 0);
}

document.querySelector('.tools')?.append(forgetKeyButton, themeButton());
addEventListener('hashchange', open);
open();
