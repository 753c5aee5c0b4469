import { expect, test } from 'vitest';
import { nextHarvestAt } from '../../../src/series/harvest/schedule.ts';

const AT = 1e12;
const [now, earlier] = [{ at: AT }, { at: AT - 1e8 }];
const failed = (steps, retryAfterSeconds?) => ({ at: AT, steps, error: { retryAfterSeconds } });

test.each([
  ['a good harvest', { good: now }, 3600],
  ['a failure with no catalogue', { failure: failed(1), troubledSince: AT - 1e6 }, 2],
  ['a Retry-After with no catalogue', { failure: failed(1, 4) }, 4],
  ['a long Retry-After with no catalogue', { failure: failed(1, 3600) }, 5],
  ['a first failure', { good: earlier, failure: failed(500), troubledSince: AT }, 5],
  ['late failures for 20 s', { good: earlier, failure: failed(500), troubledSince: AT - 20_000 }, 20],
  ['late failures for a day', { good: earlier, failure: failed(500), troubledSince: AT - 864e5 }, 60],
  ['failures after 40 steps for a day', { good: earlier, failure: failed(40), troubledSince: AT - 864e5 }, 10],
  ['a server that is down for a day', { good: earlier, failure: failed(7), troubledSince: AT - 864e5 }, 5],
  ['a failure stored without its steps', { good: earlier, failure: failed(undefined), troubledSince: 0 }, 5],
  ['a first outage within a harvest', { good: now, troubledSince: AT }, 5],
  ['outages within every harvest of a day', { good: now, troubledSince: AT - 864e5 }, 3600],
])('after %s', (_, history, seconds) =>
  expect(nextHarvestAt({ purgedAt: 0, ...history }, { metadataSeconds: 3600 })).toBe(AT + seconds * 1000),
);
