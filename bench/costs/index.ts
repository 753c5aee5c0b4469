import { table, whole } from '../report.ts';
import { type Counted, count, SERIES } from './count.ts';
import { type Amounts, beyondFreePlan, DAYS, dollarsOf, METERS, PRICES, sumOf } from './prices.ts';

const TARGET_DOLLARS = 10;

const WORK: Record<keyof Counted, string> = {
  round: 'A round',
  watchedRound: 'A round with an open socket',
  fill: 'Fetching eight days',
  harvest: 'A harvest',
  newVisit: 'A visit, new isolate',
  visit: 'A visit, running isolate',
};

function amount(value: number): string {
  if (value >= 1e6) return `${Number((value / 1e6).toPrecision(3)).toLocaleString('en')} million`;
  return value >= 100 ? whole(Number(value.toPrecision(3))) : String(Number(value.toPrecision(2)));
}

const dollars = (value: number): string => `$${value.toFixed(2)}`;

function monthsOf({ round, watchedRound, fill, harvest, newVisit, visit }: Counted): Record<string, Amounts> {
  // With the default ages: a round a minute, the eight days again twice a day, and a harvest an hour.
  const upkeep = sumOf([DAYS * 2, fill], [DAYS * 24, harvest]);
  const watched = sumOf([1, upkeep], [DAYS * 1440, watchedRound]);
  return {
    'Following alone': sumOf([1, upkeep], [DAYS * 1440, round]),
    'With 1,000 visits a day': sumOf([1, watched], [DAYS * 1000, newVisit]),
    'With 100,000 a day': sumOf([1, watched], [DAYS * 10_000, newVisit], [DAYS * 90_000, visit]),
    'With 5 million a day': sumOf([1, watched], [DAYS * 50_000, newVisit], [DAYS * 4_950_000, visit]),
  };
}

export async function costs(): Promise<string> {
  const counted = await count();
  const kinds = Object.keys(WORK) as (keyof Counted)[];
  const byName = monthsOf(counted);
  const months = Object.values(byName);
  const following = dollarsOf(months[0] as Amounts);
  const counts = METERS.map((meter) => [PRICES[meter].name, ...kinds.map((kind) => amount(counted[kind][meter]))]);
  const bills = METERS.map((meter) => {
    const { name, included, perMillion } = PRICES[meter];
    return [
      name,
      amount(included),
      perMillion < 0.01 ? `$${perMillion}` : dollars(perMillion),
      ...months.map((month) => amount(month[meter])),
    ];
  });
  return [
    table(['Counted', ...Object.values(WORK)], counts),
    table(
      ['A month on Workers Paid', 'Included', 'A further million', ...Object.keys(byName)],
      [
        ...bills,
        ['**Above the subscription**', '', '', ...months.map((month) => `**${dollars(dollarsOf(month))}**`)],
        [
          'Daily quotas of Free that are exceeded',
          '',
          '',
          ...months.map((month) => beyondFreePlan(month).join(', ') || 'None'),
        ],
      ],
    ),
    `Following ${whole(SERIES)} series costs ${dollars(following)} a month above the subscription. The target of at most ` +
      `$${TARGET_DOLLARS} is ${following <= TARGET_DOLLARS ? 'met' : 'missed'}.`,
  ].join('\n\n');
}
