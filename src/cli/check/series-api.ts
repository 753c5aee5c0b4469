import type { Config } from '../../config/schema.ts';
import type { ForeignApiConfig } from '../../config/wps.ts';
import { unreadable } from '../../model/error.ts';
import { Upstream } from '../../upstream/upstream.ts';
import { counted, type Report } from './report.ts';

/** Another Series API, whose series URLs are given to processes. */
export async function checkSeriesApi(settings: ForeignApiConfig, config: Config, report: Report): Promise<void> {
  const upstream = new Upstream('Series API', settings, config);
  const request = {
    url: upstream.endpoint.url.replace(/\/*(?=\?|$)/, '/services'),
    headers: { Accept: 'application/json' },
  };
  const { result: text, took } = await report.during(
    () => 'asking for its services',
    upstream.read(request, (answer) => answer.text()),
  );
  const services = await new Response(text).json().catch(() => undefined);
  if (!Array.isArray(services)) throw unreadable('Its /services is not a JSON list.');
  report.fact('Holds', `${counted(services.length, 'service')}, listed in ${took}`);
}
