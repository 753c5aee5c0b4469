import type { Context } from 'hono';
import * as z from 'zod';
import type { ApiEnv } from '../api.ts';
import { numeric } from '../fields.ts';

const WHOLE = 'must be a whole number';

export const pagingFields = {
  offset: numeric(z.int(WHOLE).min(0, 'must not be negative')).optional().describe('The number of items to skip.'),
  limit: numeric(z.int(WHOLE).min(1, 'must be 1 or more')).optional().describe('Items on a page. Default: all.'),
};

interface Paging {
  offset?: number | undefined;
  limit?: number | undefined;
}

interface Page {
  from: number;
  to: number;
  /** One `Link` for each relation, if the request was paged. */
  headers: Headers;
}

export function pageOf(c: Context<ApiEnv>, paging: Paging, total: number): Page {
  const { offset = 0, limit } = paging;
  const headers = new Headers();
  const link = (relation: string, at: number, title?: string): void => {
    const url = pageUrl(c, { offset: at, limit });
    headers.append('Link', `<${url}>; rel="${relation}"${title ? `; title="${title} page"` : ''}`);
  };
  if (paging.offset !== undefined || limit !== undefined) {
    link('self', offset);
    link('first', 0, 'first');
  }
  if (limit !== undefined) {
    if (offset > 0) link('prev', Math.max(0, offset - limit), 'previous');
    if (offset + limit < total) link('next', offset + limit, 'next');
    link('last', limit * Math.floor(Math.max(total - 1, 0) / limit), 'last');
  }
  return { from: Math.min(offset, total), to: Math.min(offset + (limit ?? total), total), headers };
}

function pageUrl(c: Context<ApiEnv>, { offset, limit }: Paging): string {
  const { pathname, searchParams } = new URL(c.req.url);
  const query = new URLSearchParams([...searchParams].filter(([name]) => !/^(offset|limit)$/i.test(name)));
  query.append('offset', String(offset));
  if (limit !== undefined) query.append('limit', String(limit));
  return `${c.var.base}${pathname}?${query}`;
}
