import { get, medians, megabytes, milliseconds, newestWorkerd, peakGrowth, ratioRow, timeOf } from './measure.ts';
import type { Row } from './report.ts';
import { type Rig, withRig } from './rig.ts';

export async function coldTime(rig: Rig, url: string): Promise<number> {
  await rig.purge();
  const time = await timeOf(() => get(url));
  // No format holds a value in fewer bytes.
  if (rig.upstream.bytes < 20 * 100_000) throw new Error('The cold request did not read its values.');
  return time;
}

export async function reading(baselines: string): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [format, name] of [
    ['om2', 'O&M 2.0'],
    ['waterml2', 'WaterML'],
  ] as const) {
    await withRig([format], async (rig) => {
      let [bytes, urls] = [0, rig.upstream.urls];
      // The gateway asks for a long window in pieces.
      const parse = (parser: string): Promise<number> =>
        timeOf(async () => {
          for (const url of urls) await get(`${baselines}/${parser}?url=${encodeURIComponent(url)}`);
        });
      const { weir, saxes } = await medians(7, {
        async weir() {
          const time = await coldTime(rig, rig.dataUrl(0, 100_000));
          ({ bytes, urls } = rig.upstream);
          return time;
        },
        saxes: () => parse('saxes'),
      });
      const { tree } = await medians(1, { tree: () => parse('fast-xml-parser') });
      const work = `Cold 100,000 values, ${name} (${megabytes(bytes)})`;
      rows.push(
        ratioRow(work, milliseconds(weir), `fast-xml-parser, ${milliseconds(tree)}`, tree / weir, ['≥', 4]),
        ratioRow(work, milliseconds(weir), `bare saxes, ${milliseconds(saxes)}`, saxes / weir, ['≥', 0.8]),
      );
    });
  }
  return rows;
}

export function store(): Promise<Row[]> {
  return withRig(['om2'], async (rig) => {
    const whole = rig.dataUrl(0, 100_000);
    const { cold } = await medians(3, { cold: () => coldTime(rig, whole) });
    const { requests, bytes } = rig.upstream;
    await get(rig.dataUrl(10_000, 100_000));
    const moved = rig.upstream.bytes - bytes;
    // Each window ends later than the one before, so none is answered from the isolate's memory.
    const { inside } = await medians(21, {
      inside: (round) => timeOf(() => get(rig.dataUrl(5000 + 100 * round, 100_000))),
    });
    const more = rig.upstream.requests - requests - 1;
    const insideRow = ratioRow(
      'A new window inside stored data',
      `${milliseconds(inside)}, ${more} upstream requests`,
      `cold, ${milliseconds(cold)}`,
      cold / inside,
      ['≥', 20],
    );

    await rig.purge();
    await Promise.all(Array.from({ length: 50 }, () => get(whole)));
    const together = rig.upstream.bytes;
    return [
      { ...insideRow, met: insideRow.met && !more },
      ratioRow('A window moved by 10%: upstream bytes', megabytes(moved), `cold, ${megabytes(bytes)}`, moved / bytes, [
        '≤',
        0.2,
      ]),
      ratioRow(
        '50 cold requests at once: upstream bytes',
        megabytes(together),
        `one, ${megabytes(bytes)}`,
        together / bytes,
        ['≤', 1.1],
      ),
    ];
  });
}

export function million(): Promise<Row[]> {
  return withRig(['waterml2'], async (rig) => {
    const [small, large] = [rig.dataUrl(0, 100_000), rig.dataUrl(0, 1e6)];
    await medians(3, { small: () => coldTime(rig, small) });
    const growth =
      process.platform === 'linux' ? await peakGrowth(newestWorkerd(), () => coldTime(rig, large)) : Number.NaN;
    const times = await medians(7, { small: () => coldTime(rig, small), large: () => coldTime(rig, large) });
    // A new title each time keeps the finished chart out of the response cache.
    const chart = (count: number) => (round: number) =>
      timeOf(() => get(rig.dataUrl(0, count, `.png?title=${round}&`)));
    const png = await medians(15, { thousand: chart(1000), million: chart(1e6) });
    return [
      ratioRow(
        'PNG of a million stored values',
        milliseconds(png.million),
        `a thousand, ${milliseconds(png.thousand)}`,
        png.million / png.thousand,
        ['≤', 2],
      ),
      ratioRow(
        'A million values, cold',
        milliseconds(times.large),
        `100,000, ${milliseconds(times.small)}`,
        times.large / times.small,
        ['≤', 12],
      ),
      {
        work: 'A million values, cold: peak memory of workerd',
        weir: `+${megabytes(growth)}`,
        baseline: 'after 100,000',
        result: `+${megabytes(growth)}`,
        target: '≤ 64 MB',
        met: Number.isNaN(growth) ? undefined : growth <= 64e6,
      },
    ];
  });
}
