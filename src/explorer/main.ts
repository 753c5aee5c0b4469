import { forgetKeyButton } from './api-key.ts';
import { latestOnly } from './notices.ts';
import { processesSection } from './processes/section.ts';
import { currentRoute, type Section } from './route.ts';
import { stationsSection } from './stations/section.ts';
import { themeButton } from './theme.ts';

const sections: Partial<Record<'stations' | 'processes', Section>> = {};
const nextSignal = latestOnly();

function open(): void {
  const route = currentRoute();
  const name = route.segments[0] === 'processes' ? 'processes' : 'stations';
  sections[name] ??= name === 'processes' ? processesSection() : stationsSection();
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
