import { encodeQuery, withQuery } from '../upstream/endpoint.ts';
import type { UpstreamRequest } from '../upstream/upstream.ts';
import { dismissUrlOf } from './geoserver.ts';
import type { WpsTraits } from './protocol.ts';
import { type Operation, writeRequest } from './v2/request.ts';
import { zooJobIdIn } from './zoo.ts';

export type Address = Pick<UpstreamRequest, 'url' | 'body' | 'headers'>;
export type JobHandle = { jobId: string } & Pick<WpsTraits, 'canDismiss' | 'postOnly'>;
/** How a run is found again, in WPS 1.0.0 or in 2.0. */
export type RunAddress = { statusLocation: string } | JobHandle;

export const XML_BODY = { 'Content-Type': 'text/xml; charset=UTF-8' };

/** Writes the small requests to one WPS. */
export class Addresses {
  readonly #url: string;

  constructor(url: string) {
    this.#url = url;
  }

  kvp(request: string, parameters: Record<string, string | undefined>): string {
    // Commas part the items of a list, and not every server decodes before it splits.
    const query = encodeQuery({ service: 'WPS', request, ...parameters });
    return withQuery(this.#url, parameters.AcceptVersions ? query.replaceAll('%2C', ',') : query);
  }

  posted(operation: Operation, id: string): Address {
    return { url: this.#url, body: writeRequest(operation, id), headers: XML_BODY };
  }

  job(operation: Operation, { jobId, postOnly }: JobHandle): Address {
    if (postOnly?.includes(operation)) return this.posted(operation, jobId);
    return { url: this.kvp(operation, { version: '2.0.0', jobId }) };
  }

  /** Nothing if the server cannot cancel the run. */
  dismissal(run: RunAddress): Address | undefined {
    if ('jobId' in run) return run.canDismiss ? this.job('Dismiss', run) : undefined;
    const jobId = zooJobIdIn(run.statusLocation);
    const url = jobId ? this.kvp('Dismiss', { version: '2.0.0', jobId }) : dismissUrlOf(run.statusLocation);
    return url ? { url } : undefined;
  }
}
