import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { REFERENCE_START, settingsReference } from './settings-reference.ts';
import { ROOT } from './stale.ts';

const file = join(ROOT, 'docs/configuration.md');
const [prose = ''] = readFileSync(file, 'utf8').split(REFERENCE_START);
writeFileSync(file, prose + settingsReference());
