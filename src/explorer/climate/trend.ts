import { encode, json } from '../client.ts';
import { type Child, focusedHeading, h } from '../dom.ts';
import { noteInAddress } from '../route.ts';
import type { Series } from '../stations/shapes.ts';
import { climatePicture, labelled, smoothingSelect } from './picture.ts';

/** A station's yearly means, with their smoothed curve, decade means and trend. */
export async function trendView(id: string, query: URLSearchParams, signal: AbortSignal): Promise<Child[]> {
  const [{ station, parameters }] = await json<Series>({ path: `api/v1/timeseries/${encode(id)}` }, signal);
  const { label, id: stationId } = station.properties;
  const path = `api/v2/observations/${encode(stationId)}/time-series/${encode(parameters.phenomenon.id)}`;
  const picture = climatePicture(path, `${parameters.phenomenon.label} at ${label}`, signal);
  const smoothing = smoothingSelect(query.get('smoothing'));
  const trend = h('input', { type: 'checkbox', checked: query.get('trend') !== 'false' });

  function load(): void {
    const withTrend = String(trend.checked);
    noteInAddress({ smoothing: smoothing.value, trend: withTrend });
    picture.load({
      timeseries: id,
      smoothing_algorithm: smoothing.value,
      include_decade_aggregation: withTrend,
      include_mann_kendall_trend: withTrend,
    });
  }

  load();
  return [
    h('header', {}, focusedHeading(label), h('p.hint', {}, parameters.phenomenon.label)),
    h(
      'div.choices',
      { onchange: load },
      labelled('Smoothing', smoothing),
      h('label.row', {}, trend, 'Trend and decades'),
    ),
    picture.element,
  ];
}
