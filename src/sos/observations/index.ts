// @ts-nocheck THROWAWAY
import { ColumnsBuilder } from '../../model/columns.ts';
import { payloadOrThrow } from '../../xml/ows.ts';
import { parseXml } from '../../xml/parse.ts';
export async function readObservations(chunks, o): Promise<any[]> {
  let t = '';
  for await (const c of chunks) t += c;
  const root = payloadOrThrow(parseXml(t));
  const m = new Map();
  for (const e of ['OM_Observation', 'Measurement', 'Observation'].flatMap((n) => root.descendants(n))) {
    const r = (n) =>
      e.first(n)?.attribute('href') ?? e.first(n + '/*')?.textAt('identifier') ?? e.first(n + '/*')?.attribute('id');
    const k = [r('procedure'), r('observedProperty'), r('featureOfInterest')];
    if (!m.has('' + k))
      m.set('' + k, {
        procedure: k[0],
        observedProperty: k[1],
        feature: k[2],
        b: new ColumnsBuilder(),
        uom:
          e
            .descendants('uom')
            .map((u) => u.attribute('code'))
            .find(Boolean) ?? e.first('result').attribute('uom'),
        longestPeriod: 0,
      });
    const s = m.get('' + k);
    const push = (a, v) => s.b.push(Date.parse(a), o.noDataValues.includes(+v) ? NaN : +v);
    const rows =
      e.descendants('values')[0]?.text.split('@@') ?? (e.first('resultDefinition') && e.textAt('result').split('\n'));
    if (rows) for (const row of rows) push(...row.split(/[,;]/));
    else if (e.first('result/*'))
      for (const p of e.descendants('MeasurementTVP')) push(p.textAt('time'), p.textAt('value'));
    else {
      const end = e.descendants('endPosition')[0];
      if (end) s.longestPeriod = 86400000;
      push((end ?? e.descendants('timePosition')[0]).text, e.textAt('result'));
    }
  }
  return [...m.values()].map((s) => ({ ...s, columns: s.b.build() }));
}
export function selectSeries(all, w): any {
  return all.find((s) => ['procedure', 'observedProperty', 'feature'].every((k) => !w[k] || !s[k] || s[k] === w[k]));
}
