import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { flaggedIntervals } from '../../../src/analysis/aggregate.ts';
import { flaggedValues } from '../../../src/analysis/flags.ts';
import { layOut } from '../../../src/chart/layout.ts';
import { overlap } from '../../../src/chart/scene.ts';
import { loadTypeface } from '../../../src/chart/typeface.ts';
import { ColumnsBuilder } from '../../../src/model/columns.ts';
import { columnsOf } from '../analysis/points.ts';
import { bars, CASES, chart, DAY, HOUR, line, START, sampled } from './cases.ts';

const typeface = await loadTypeface();
const sceneOf = (wanted) => layOut(wanted, typeface, 1);
const shapes = (scene, role, kind) => scene.shapes.filter((shape) => shape.role === role && shape.kind === kind);
const texts = (scene, role) => shapes(scene, role, 'text').map(({ text }) => text);
const middle = ({ box }) => (box.top + box.bottom) / 2;
const heights = (scene) => shapes(scene, 'data', 'areas')[0].runs.map((bar) => bar[2][1] - bar[0][1]);

function faultsOf({ width, height, plot, shapes: all }) {
  const within = ([x, y], box) =>
    x > box.left - 0.01 && x < box.right + 0.01 && y > box.top - 0.01 && y < box.bottom + 0.01;
  const picture = { left: 0, top: 0, right: width, bottom: height };
  const field = { left: plot.left - 1, top: plot.top - 2, right: plot.right + 1, bottom: plot.bottom + 2 };
  const shrunk = ({ box }) => ({ ...box, top: box.top + 0.01, left: box.left + 0.01 });
  const labels = all.filter(({ kind }) => kind === 'text');
  return [
    ...labels
      .filter(({ box }) => !within([box.left, box.top], picture) || !within([box.right, box.bottom], picture))
      .map(({ text }) => `${text} is clipped`),
    ...labels.flatMap((label, index) =>
      labels
        .slice(0, index)
        .filter((other) => overlap(shrunk(label), shrunk(other)))
        .map((other) => `${label.text} overlaps ${other.text}`),
    ),
    ...all
      .filter(({ kind }) => kind !== 'text')
      .filter(
        (shape) =>
          !(shape.points ?? shape.runs.flat()).every((point) => within(point, shape.role === 'data' ? field : picture)),
      )
      .map(({ role, kind }) => `${role} ${kind} stray`),
  ];
}

describe('nothing overlaps or is clipped', () => {
  test.each(Object.keys(CASES))('%s', (name) => {
    expect(faultsOf(sceneOf(CASES[name]))).toEqual([]);
  });

  test('at any size, timespan and magnitude; or else the size is refused', () => {
    const layer = fc.record({
      label: fc.string({ unit: 'grapheme', maxLength: 90, size: 'max' }),
      quantity: fc.string({ maxLength: 60, size: 'max' }),
      unit: fc.constantFrom('cm', 'm³/s', undefined),
      values: fc.array(fc.oneof(fc.double(), fc.integer(), fc.constant(NaN)), { maxLength: 6 }),
      isBars: fc.boolean(),
    });
    const settings = fc.record({
      width: fc.integer({ min: 100, max: 1400 }),
      height: fc.integer({ min: 80, max: 800 }),
      legend: fc.boolean(),
      title: fc.string({ maxLength: 200, size: 'max' }),
      language: fc.constantFrom('en', 'de', 'fi', 'ar'),
      timeZone: fc.constantFrom('UTC', 'Asia/Kathmandu', 'America/Argentina/Buenos_Aires'),
      timeFormat: fc.constantFrom('auto', 'yyyy-MM-dd, HH:mm', 'EEEE, d MMMM yyyy HH:mm:ss', 'yyyy'),
    });
    const spans = fc.constantFrom(0, 1e-6, 0.01, 0.7, 3, 31, 370, 22_000);
    fc.assert(
      fc.property(fc.array(layer, { minLength: 1, maxLength: 8 }), settings, spans, (layers, more, span) => {
        const days = Math.round(span * DAY) / DAY;
        const drawn = layers.map(({ values, isBars, ...names }) => {
          const columns = sampled(days ? values.length : 1, days, (_, index) => values[index]);
          return isBars ? bars(columns, 'byDay', names, more.timeZone) : line(columns, names);
        });
        let scene = null;
        try {
          scene = sceneOf(chart(days, drawn, more));
        } catch (error) {
          expect(error.message).toMatch(/leaves no room/);
          expect(more.width < 900 || more.height < 200).toBe(true);
          return;
        }
        expect(faultsOf(scene)).toEqual([]);
      }),
      { numRuns: 150 },
    );
  });
});

describe('value axes', () => {
  test('series in one unit share an axis, and all axes share the grid', () => {
    const scene = sceneOf(CASES.sixSeries);
    expect(texts(scene, 'axis-title')).toEqual(['Water level [cm]', 'Discharge [m³/s]', 'Rainfall [mm]', 'Time (UTC)']);
    const levels = shapes(scene, 'value-tick', 'text').map(middle);
    expect(levels.length).toBe(3 * new Set(levels).size);
  });

  test('series without a unit share an axis only if they measure the same', () => {
    const layers = ['pH', 'Count', 'pH'].map((quantity) =>
      line(
        sampled(2, 1, () => 7),
        { quantity, unit: undefined },
      ),
    );
    expect(texts(sceneOf(chart(1, layers)), 'axis-title')).toEqual(['pH', 'Count', 'Time (UTC)']);
  });

  test.each([
    [[0.1, 0.3], 'de', ['0,10', '0,30']],
    [[-3, 3], 'en', ['−3', '3']],
    [[1e-9, 7e-9], 'en', ['1e−9', '7e−9']],
    [[0, 6e20], 'en', ['0', '6e20']],
    [[0, 60_000], 'en', ['0', '60,000']],
    [[312.451, 312.457], 'en', ['312.451', '312.457']],
    [[0, 0], 'en', ['0.0', '1.0']],
  ])('values from %j in %s are labelled %j, and drawn at their labels', (values, language, ends) => {
    const scene = sceneOf(chart(1, [line(sampled(2, 1, (_, index) => values[index]))], { language }));
    const labels = texts(scene, 'value-tick');
    expect([labels[0], labels.at(-1)]).toEqual(ends);
    expect(new Set(labels).size).toBe(labels.length);
    expect(shapes(scene, 'data', 'lines')[0].runs[0][0][1]).toBeCloseTo(scene.plot.bottom);
  });

  test('a long title loses its middle, not its unit', () => {
    expect(texts(sceneOf(CASES.longLabel), 'axis-title')[1]).toMatch(/… \[m³\/s\]$/);
  });

  test('no data gives a notice and no invented scale', () => {
    const scene = sceneOf({ ...CASES.empty, language: 'de_DE' });
    expect(texts(scene, 'notice')).toEqual(['Keine Daten in diesem Zeitraum']);
    expect(texts(scene, 'value-tick')).toEqual([]);
  });
});

describe('the time axis', () => {
  test('follows the pattern, on two lines where one is too long', () => {
    expect(texts(sceneOf(CASES.sixSeries), 'time-tick')[0]).toBe('2024-03-02, 00:00');
    expect(texts(sceneOf(CASES.phone), 'time-tick').slice(0, 2)).toEqual(['2024-03-02', '00:00']);
  });

  test('names months in the language', () => {
    expect(texts(sceneOf(CASES.german), 'time-tick')).toEqual(expect.arrayContaining(['Mai 2024', 'März 2025']));
  });

  test("stands on the zone's round hours through a change of the clocks", () => {
    const window = { start: Date.parse('2024-03-30T23:00Z'), end: Date.parse('2024-03-31T04:00Z') };
    const scene = sceneOf({ ...CASES.empty, width: 400, window, timeZone: 'Europe/Berlin', timeFormat: 'HH:mm' });
    expect(texts(scene, 'time-tick')).toEqual(['00:00', '01:00', '03:00', '04:00', '05:00', '06:00']);
  });

  test('does not repeat a label where the pattern is coarse', () => {
    const labels = texts(sceneOf({ ...CASES.warnings, timeFormat: 'dd.MM.' }), 'time-tick');
    expect(labels).toEqual(['01.03.', '02.03.', '03.03.']);
  });
});

describe('marks', () => {
  test('a gap breaks the line, a lone value is a dot, and a dotted line has only dots', () => {
    const scene = sceneOf(CASES.gaps);
    expect(shapes(scene, 'data', 'lines').map(({ runs }) => runs.map((run) => run.length))).toEqual([[21, 28]]);
    expect(shapes(scene, 'data', 'dots').map(({ points }) => points.length)).toEqual([1, 40]);
  });

  test('a long silence breaks a regular series, but not an irregular one', () => {
    const runs = (hours) => {
      const layer = line(columnsOf(hours.map((hour) => [START + hour * HOUR, hour])), { showsOutages: true });
      return shapes(sceneOf(chart(7, [layer])), 'data', 'lines')[0].runs.map((run) => run.length);
    };
    expect(runs([0, 1, 2, 3, 4, 9, 10, 11, 12, 13, 100, 101, 102])).toEqual([10, 3]);
    expect(runs([0, 1, 3, 4, 8, 9, 12, 14, 19, 20, 100, 103, 104])).toEqual([13]);
  });

  test('a day of 25 hours has a wider and a higher bar', () => {
    const start = Date.parse('2024-10-25T22:00Z');
    const hourly = columnsOf(Array.from({ length: 73 }, (_, hour) => [start + hour * HOUR, 1]));
    const layer = bars(hourly, 'byDay', { width: 1 }, 'Europe/Berlin');
    const scene = sceneOf(chart(0, [layer], { window: { start, end: start + 73 * HOUR }, timeZone: 'Europe/Berlin' }));
    const widths = shapes(scene, 'data', 'areas')[0].runs.map((bar) => bar[1][0] - bar[0][0]);
    for (const sizes of [widths, heights(scene)])
      expect(sizes.map((size) => Math.round((24 * size) / sizes[0]))).toEqual([24, 25, 24]);
  });

  test('bars thinner than a pixel are merged, and the highest survives', () => {
    const scene = sceneOf(
      chart(365, [
        bars(
          sampled(8761, 365, (_, hour) => (hour === 5000 ? 10 : 1)),
          'byHour',
        ),
      ]),
    );
    expect(heights(scene).length).toBeLessThan(800);
    expect(Math.max(...heights(scene))).toBeCloseTo(scene.plot.bottom - scene.plot.top);
  });

  test('bars of one interval stand side by side', () => {
    const [first, second] = shapes(sceneOf(CASES.sixSeries), 'data', 'areas').map(({ runs }) => runs[0]);
    expect(first[1][0]).toBe(second[0][0]);
  });

  test('steps are level, and cut at the edges of the timespan', () => {
    const columns = columnsOf([
      [START - DAY, 1],
      [START + DAY, 2],
      [START + 3 * DAY, null],
    ]);
    const scene = sceneOf(chart(2, [line(columns, { stepped: true })]));
    const { left, right, top, bottom } = scene.plot;
    const half = (left + right) / 2;
    const corners = [...new Set(shapes(scene, 'data', 'lines')[0].runs[0].map(String))];
    expect(corners).toEqual(
      [
        [left, bottom],
        [half, bottom],
        [half, top],
        [right, top],
      ].map(String),
    );
  });

  test('a band lies behind lines, and breaks where either edge is missing', () => {
    const band = {
      ...line(),
      kind: 'band',
      lower: sampled(5, 1, () => 1),
      upper: sampled(5, 1, (_, i) => (i === 2 ? null : 2)),
    };
    const data = sceneOf(chart(1, [line(sampled(2, 1, () => 1)), band])).shapes.filter(({ role }) => role === 'data');
    expect(data.map(({ kind, runs }) => `${runs.length} ${kind}`)).toEqual(['2 areas', '1 lines']);
  });

  test('a million values make no more points than the pixels can show', () => {
    const scene = sceneOf(chart(365, [line(sampled(1e6, 365, (_, index) => Math.sin(index / 50)))]));
    const points = scene.shapes.filter(({ role }) => role === 'data').flatMap(({ runs }) => runs.flat());
    expect(points.length).toBeLessThan(2 * 800);
  });
});

describe('colours and annotations', () => {
  const colors = (layers, theme = 'light') =>
    shapes(
      sceneOf(
        chart(
          1,
          layers.map((more) =>
            line(
              sampled(2, 1, () => 1),
              more,
            ),
          ),
          { theme },
        ),
      ),
      'data',
      'lines',
    ).map(({ color }) => color);

  test('a preferred colour is used once, and lightened in the dark; a chosen one stays', () => {
    const navy = { preferredColor: '#000080' };
    expect(colors([navy, navy])).toEqual(['#000080', '#0072b2']);
    expect(colors([navy, { color: '#000080' }], 'dark')).toEqual(['#3333ff', '#000080']);
  });

  test('close reference lines are labelled on their free sides', () => {
    const scene = sceneOf(CASES.warnings);
    const [alert, meanHigh] = shapes(scene, 'reference', 'text');
    const [upper, lower] = shapes(scene, 'reference', 'lines').map(({ runs }) => runs[0][0][1]);
    expect([alert.text, alert.box.bottom < upper, meanHigh.box.top > lower]).toEqual(['Alert', true, true]);
  });

  test("one series' statuses are not drawn behind another's values", () => {
    const [gauge] = CASES.warnings.layers;
    expect(texts(sceneOf(chart(2, [gauge, gauge])), 'status')).toEqual(['normal', 'high', 'flood']);
    expect(shapes(sceneOf(chart(2, [gauge, line(gauge.columns)])), 'status', 'areas')).toEqual([]);
  });

  test('a legend that has no room counts what it leaves out', () => {
    expect(texts(sceneOf(CASES.crowdedPhone), 'legend').at(-1)).toBe('+ 4 more');
  });
});

describe('flagged values', () => {
  const flagged = () => {
    const builder = new ColumnsBuilder();
    const notes = [{ quality: 'good' }, { quality: 'poor' }, { quality: 'estimate' }, { quality: 'suspect' }];
    for (const [hour, note] of notes.entries())
      builder.push(START + (hour + 1) * HOUR, hour < 3 ? 10 + hour : NaN, 0, note);
    builder.push(START + 5 * HOUR, NaN, 0, { detectionLimit: { flag: -1, detectionLimit: 1 } });
    return builder.build();
  };
  const marked = (more = {}) => {
    const layer = line(flagged(), { marks: flaggedValues(flagged()) });
    return layOut(chart(1, [layer], { legend: false, ...more }), typeface, 1);
  };
  const legend = (scene) => shapes(scene, 'legend', 'text').map(({ text }) => text);

  test('get a symbol each, unless they are missing, and the axis reaches a detection limit', () => {
    const scene = marked();
    const symbols = shapes(scene, 'flag', 'areas').map(({ runs }) => runs);
    expect(symbols.map((runs) => runs.map((corners) => corners.length))).toEqual([[4], [12], [3]]);
    const lowestTick = Number(shapes(scene, 'value-tick', 'text')[0].text);
    expect(lowestTick).toBeLessThanOrEqual(1);
  });

  test('are explained even without a legend, if there is room', () => {
    expect(legend(marked())).toEqual(['Suspect', 'Estimated', 'Below detection limit']);
    expect(legend(marked({ legend: true, language: 'de' })).slice(1)).toEqual([
      'Fraglich',
      'Geschätzt',
      'Unter der Nachweisgrenze',
    ]);
    expect(legend(marked({ height: 120 }))).toEqual([]);
  });

  test('mark the bar that holds them', () => {
    const layer = bars(flagged(), 'byDay');
    const scene = layOut(
      chart(1, [{ ...layer, marks: flaggedIntervals(layer.columns), isAggregated: true }], { legend: false }),
      typeface,
      1,
    );
    expect(legend(scene)).toContain('Some values: below detection limit');
    const [[tip]] = shapes(scene, 'flag', 'areas').at(-1).runs;
    expect(tip[0]).toBeCloseTo((scene.plot.left + scene.plot.right) / 2, 5);
  });
});
