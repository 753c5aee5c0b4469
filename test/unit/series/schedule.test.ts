import { expect, test } from 'vitest';
import { nextHarvestAt } from '../../../src/series/harvest/schedule.ts';

const AT = 1e12;
const [now, earlier] = [{ at: AT }, { at: AT - 1e8 }];

test.each([
  ['a good harvest', { good: now }, 3600],
  ['a failure with no catalogue', { failure: now, troubledSince: AT - 1e6 }, 2],
  ['a first failure', { good: earlier, failure: now, troubledSince: AT }, 5],
  ['failures for 20 s', { good: earlier, failure: now, troubledSince: AT - 20_000 }, 20],
  ['failures for a day', { good: earlier, failure: now, troubledSince: AT - 864e5 }, 60],
  ['a first outage within a harvest', { good: now, troubledSince: AT }, 5],
  ['outages within every harvest of a day', { good: now, troubledSince: AT - 864e5 }, 3600],
])('after %s', (_, history, seconds) =>
  expect(nextHarvestAt({ purgedAt: 0, ...history }, { metadataSeconds: 3600 })).toBe(AT + seconds * 1000),
);
