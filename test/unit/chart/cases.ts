import { aggregate } from '../../../src/analysis/aggregate.ts';
import { columnsOf, seeded } from '../analysis/points.ts';

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;
export const START = Date.parse('2024-03-01T00:00Z');

/** Synthetic values, evenly spread over the days, from a function of their share of them and their index. */
export function sampled(count, days, valueAt, start = START) {
  const times = Float64Array.from({ length: count }, (_, i) => start + Math.round((i * days * DAY) / (count - 1 || 1)));
  return { times, values: times.map((_, i) => valueAt(i / (count - 1 || 1), i) ?? NaN) };
}

export const line = (columns, more = {}) => ({
  kind: 'line',
  label: 'Mill Weir (Water level [cm])',
  quantity: 'Water level',
  unit: 'cm',
  lineType: 'solid',
  width: 2,
  columns,
  ...more,
});

export const bars = (columns, interval, more = {}, timeZone = 'UTC') => ({
  kind: 'bar',
  label: 'Mill Weir (Rainfall [mm])',
  quantity: 'Rainfall',
  unit: 'mm',
  width: 0.8,
  interval,
  columns: aggregate(columns, { statistic: 'sum', interval, timeZone }),
  ...more,
});

export const chart = (days, layers, more = {}) => ({
  window: { start: START, end: START + days * DAY },
  layers,
  width: 800,
  height: 500,
  legend: false,
  grid: true,
  theme: 'light',
  language: 'en',
  timeZone: 'UTC',
  timeFormat: 'yyyy-MM-dd, HH:mm',
  ...more,
});

const random = seeded(7);
const flood = (share) => 92 + 75 * Math.exp(-((Math.log(share / 0.45 + 1e-9) * 3.5) ** 2)) + Math.sin(share * 40);
const rain = (days) =>
  sampled(days * 96, days - 0.01, (share) => Math.max(0, Math.sin(share * 11 - 1.8) - 0.3) * random());
const level = (days) => sampled(600, days, flood);
const constant = (value, days) => sampled(2, days, () => value);
const named = (station, quantity, unit) => ({ label: `${station} (${quantity} [${unit}])`, quantity, unit });
const LONG =
  'Pegel Überlauf Talsperre Białołęka am südöstlichen Zulauf der Großen Dhünn, oberhalb der Vorsperre <alt> & "neu"';
const LONG_QUANTITY = 'Abfluss bei 4 °C, aus dem Wasserstand über die vorläufige Abflusskurve berechnet';
const warnings = (days) => ({
  references: [
    { label: 'Alert', columns: constant(150, days) },
    { label: 'Mean high water', columns: constant(147, days) },
  ],
  statuses: [
    { label: 'normal', lower: -Infinity, upper: 120, color: '#2e9e4f' },
    { label: 'high', lower: 120, upper: 150, color: '#e6a700' },
    { label: 'flood', lower: 150, upper: Infinity, color: '#cc3300' },
  ],
});
const six = [
  line(level(7)),
  line(
    sampled(600, 7, (s) => flood(s * 0.8) * 0.7),
    { ...named('Upper Ford', 'Water level', 'cm'), lineType: 'dashed' },
  ),
  line(
    sampled(600, 7, (s) => (flood(s * 1.1) / 50) ** 2.5),
    named('Mill Weir', 'Discharge', 'm³/s'),
  ),
  line(
    sampled(29, 7, (s) => (flood(s * 0.7) / 60) ** 2.5),
    { ...named('Upper Ford', 'Discharge', 'm³/s'), lineType: 'solidWithDots' },
  ),
  bars(rain(7), 'byDay'),
  bars(rain(7), 'byDay', named('Upper Ford', 'Rainfall', 'mm')),
];
const YEARS = 60 * 365.25;
const climate = (label) => ({ label, quantity: 'Air temperature', unit: '°C' });
const warming = (share) => 8 + 1.8 * share ** 2;

/** Charts that are hard to lay out. */
export const CASES = {
  overlay: chart(2, [line(level(2), { lineType: 'dashed', width: 3, color: '#2255aa' }), bars(rain(2), 'byHour')], {
    width: 400,
    height: 300,
    legend: true,
  }),
  phone: chart(7, [line(level(7))], { width: 320, height: 200 }),
  crowdedPhone: chart(7, six, { width: 320, height: 200, legend: true, title: LONG, timeFormat: 'auto' }),
  sixSeries: chart(7, six, { legend: true, title: 'Six series in three units' }),
  spike: chart(365, [
    line(sampled(105_120, 365, (s, i) => (i === 61_234 ? 310 : 100 + 30 * Math.cos(s * 6.3) + 6 * random()))),
  ]),
  empty: chart(7, [line(columnsOf([]))], { width: 480, height: 300, legend: true }),
  oneValue: chart(7, [line(columnsOf([[START + 3.2 * DAY, 88.5]]))], { width: 480, height: 300 }),
  constant: chart(1, [line(constant(312.45, 1))], { width: 480, height: 300, timeFormat: 'auto' }),
  negative: chart(
    7,
    [
      bars(
        sampled(7, 6, (s) => 10 * s - 7),
        'byDay',
      ),
      line(sampled(99, 7, (s) => -flood(s))),
    ],
    { width: 480, height: 300 },
  ),
  tiny: chart(7, [line(sampled(99, 7, (s) => flood(s) * 1e-11))], { width: 480, height: 300 }),
  huge: chart(7, [line(sampled(99, 7, (s) => (flood(s) - 110) * 1e15))], { width: 480, height: 300 }),
  longLabel: chart(
    7,
    [line(level(7), named(LONG, LONG_QUANTITY, 'm³/s')), line(level(5), named('東京 Tōkyō', '水温', '℃'))],
    { width: 640, height: 400, legend: true, title: LONG },
  ),
  german: chart(365, [bars(rain(365), 'byMonth', {}, 'Europe/Berlin')], {
    language: 'de',
    timeZone: 'Europe/Berlin',
    timeFormat: 'MMMM yyyy',
    height: 400,
  }),
  dark: chart(7, [line(level(7), { preferredColor: '#2255aa', ...warnings(7) }), bars(rain(7), 'byHour')], {
    theme: 'dark',
    legend: true,
    title: 'Mill Weir',
    timeFormat: 'auto',
  }),
  warnings: chart(2, [line(level(2), warnings(2))], { timeFormat: 'auto' }),
  gaps: chart(
    2,
    [
      line(sampled(60, 2, (s, i) => (i > 20 && i < 32 && i !== 26 ? null : flood(s)))),
      line(
        sampled(40, 2, (s) => flood(s) - 20),
        { lineType: 'dotted' },
      ),
    ],
    { width: 480, height: 300 },
  ),
  climate: chart(
    YEARS,
    [
      line(
        sampled(720, YEARS, (s) => warming(s) + 2 * random() - 1),
        { ...climate('Values'), width: 1, color: '#9aa5b1' },
      ),
      {
        kind: 'band',
        ...climate('Uncertainty'),
        lower: sampled(60, YEARS, (s) => warming(s) - 0.3 - s / 2),
        upper: sampled(60, YEARS, (s) => warming(s) + 0.3 + s / 2),
      },
      line(
        sampled(8, 70 * 365.25, (s, i) => (i < 7 ? warming(s * 1.17) : null), START - 1500 * DAY),
        { ...climate('Decades'), stepped: true },
      ),
      line(
        sampled(2, YEARS, (s) => 7.7 + 1.8 * s),
        { ...climate('Trend'), lineType: 'dashed' },
      ),
    ],
    { legend: true, timeFormat: 'auto' },
  ),
};
