import { ColumnsBuilder, defineParser, timeSeries } from 'weir-gateway';
import * as z from 'zod';

const [number, text] = [z.number().optional(), z.string().optional()];
const pack = z.array(
  z.object({ bn: text, n: text, bu: text, u: text, bt: number, t: number, bv: number, v: z.number() }),
);

/** Smaller times count from now. */
const FIRST_ABSOLUTE_SECOND = 2 ** 28;

/** SenML (RFC 8428) as one more format of every time series input, those of the built-in processes too. */
export const senmlParser = defineParser(timeSeries, {
  formats: [{ mediaType: 'application/senml+json' }],
  async parse(content) {
    const { data: records, error } = pack.safeParse(JSON.parse(await content.text()));
    if (error) throw new SyntaxError(z.prettifyError(error));
    const columns = new ColumnsBuilder();
    const [names, units] = [new Set<string>(), new Set<string | undefined>()];
    // A base field holds until a later record replaces it.
    let base: Partial<(typeof records)[number]> = {};
    for (const record of records) {
      base = { ...base, ...record };
      names.add((base.bn ?? '') + (record.n ?? ''));
      units.add(record.u ?? base.bu);
      const seconds = (base.bt ?? 0) + (record.t ?? 0);
      const time = Math.round(seconds * 1000) + (seconds < FIRST_ABSOLUTE_SECOND ? Date.now() : 0);
      columns.push(time, (base.bv ?? 0) + record.v);
    }
    if (names.size > 1 || units.size > 1) throw new SyntaxError('It must hold one sensor, in one unit.');
    return { ...columns.build(), uom: [...units][0] };
  },
});
