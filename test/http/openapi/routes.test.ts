import { expect, it } from 'vitest';
import { demoSettings } from '../../../demo/settings.ts';
import { openApiDocument } from '../../../src/api/openapi/document.ts';
import { Apis } from '../../../src/gateway/apis.ts';
import { createRuntime } from '../../../src/gateway/runtime.ts';

const SUFFIXES = {
  json: 'application/json',
  csv: 'text/csv',
  zip: 'application/zip',
  png: 'image/png',
  svg: 'image/svg+xml',
  pdf: 'application/pdf',
};

const runtime = createRuntime(demoSettings('http://127.0.0.1:1'), {}, {});
const apis = await new Apis(runtime).for(new Request('http://127.0.0.1/'), '/');
const { paths } = openApiDocument(apis, { openapi: '3.1', title: 'Test', url: '/' });

const nameOf = (method, path) =>
  `${method.toUpperCase()} ${path.replace(/\{\w+\}|:\w+/g, '*').replace(/(?<=.)\/$/, '') || '/'}`;

/** A route with a parameter such as `:kind{a|b}` stands for several. */
function alternativesOf(path) {
  const choice = /:\w+\{([\w|]+)\}/.exec(path);
  return choice ? choice[1].split('|').map((word) => path.replace(choice[0], word)) : [path];
}

const isMiddleware = ({ method, path }) => method === 'ALL' && path === '/*';
const routed = new Set(
  apis.flatMap(({ mount, routes }) =>
    routes.routes
      .filter((route) => !isMiddleware(route))
      .flatMap(({ method, path }) => alternativesOf(mount + path).map((each) => nameOf(method, each))),
  ),
);
const documented = new Map(
  Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, operation]) => [nameOf(method, path), operation]),
  ),
);

it('documents every route, or for a suffix, the media type that it selects', () => {
  const isDocumented = (route) => {
    const [, stem, suffix] = /^(.*?)\/?\.(\w+)$/.exec(route) ?? [];
    return documented.has(route) || documented.get(stem)?.responses[200].content[SUFFIXES[suffix]] !== undefined;
  };
  expect(routed.size).toBeGreaterThan(100);
  expect([...routed].filter((route) => !isDocumented(route))).toEqual([]);
});

it('documents no route that is not there', () => {
  const isRouted = (name) => routed.has(name) || routed.has(name.replace(/(?<=\*)\.\w+$/, ''));
  expect([...documented.keys()].filter((name) => !isRouted(name))).toEqual([]);
});

it('gives every operation an id of its own, and an error shape', () => {
  const operations = apis.flatMap((api) => api.operations());
  expect(new Set(operations.map(({ id }) => id)).size).toBe(operations.length);
  expect(documented.size).toBe(operations.length);
  expect(operations.filter(({ responses }) => !responses.default?.json)).toEqual([]);
});
