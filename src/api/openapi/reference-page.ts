import { html, raw } from 'hono/html';
import { constraintsOf, type Html, membersTable, prose, type Schema, typeOf } from './reference-schemas.ts';

// The parts of an OpenAPI document that `openApiDocument` writes.

type Content = Record<string, { schema: Schema }>;

interface Parameter {
  $ref?: string;
  name: string;
  in: string;
  required?: boolean;
  description?: string;
  schema?: Schema;
  /** In place of `schema`, for a parameter that holds JSON. */
  content?: Content;
}

interface OperationObject {
  operationId: string;
  summary: string;
  tags: string[];
  parameters: Parameter[];
  requestBody?: { content: Content };
  responses: Record<string, { description: string; content?: Content }>;
}

interface OpenApi {
  info: { title: string };
  servers: { url: string }[];
  paths: Record<string, Record<string, OperationObject>>;
  components: { schemas: Record<string, Schema>; parameters: Record<string, Parameter> };
}

type Route = OperationObject & { method: string; path: string };

const STYLE = `
:root { color-scheme: light dark; --line: light-dark(#d5dbe1, #39434d); --soft: light-dark(#56626e, #a3afbb) }
body { font: 1rem/1.5 system-ui, sans-serif; max-width: 56rem; margin: 0 auto; padding: 1rem 1rem 4rem }
h2 { margin-top: 3rem }
h3 { margin: 0 0 .25rem }
section { border-top: 1px solid var(--line); margin-top: 1.5rem; padding-top: 1.5rem }
p { margin: .25rem 0 }
a { color: light-dark(#0b5cad, #82bbf5) }
code { font: .9em ui-monospace, monospace; overflow-wrap: anywhere }
table { border-collapse: collapse; width: 100%; table-layout: fixed; margin: .75rem 0 }
th, td { text-align: left; vertical-align: top; padding: .3rem .75rem .3rem 0; border-bottom: 1px solid var(--line) }
th, small { color: var(--soft); font-size: .85rem }
th:nth-child(-n + 2):not(:last-child) { width: 27% }
td { overflow-wrap: break-word }
nav th:first-child:not(:last-child) { width: 55% }
nav a { margin-right: 1rem }
@media (width < 40rem) {
  table, tbody, td { display: block }
  tr { display: flex; flex-wrap: wrap; column-gap: .75rem; padding: .4rem 0; border-bottom: 1px solid var(--line) }
  th, td { border: 0; padding: 0; min-width: 0 }
  th { white-space: nowrap }
  th:not(:first-child) { display: none }
  td:last-child { flex-basis: 100% }
}`;

/** An OpenAPI document as one page to read, with no script. `jsonUrl` is where the document itself is. */
export async function referenceResponse(document: object, jsonUrl: string): Promise<Response> {
  const headers = {
    'Content-Type': 'text/html;charset=UTF-8',
    'Content-Security-Policy': "default-src 'none'; style-src 'unsafe-inline'",
  };
  return new Response(String(await page(document as OpenApi, jsonUrl)), { headers });
}

function page({ info, servers, paths, components }: OpenApi, jsonUrl: string): Html {
  const resolved = (parameter: Parameter): Parameter =>
    components.parameters[parameter.$ref?.split('/').pop() ?? ''] ?? parameter;
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]): Route => {
      return { ...operation, method: method.toUpperCase(), path, parameters: operation.parameters.map(resolved) };
    }),
  );
  const byApi = [...Map.groupBy(routes, ({ tags }) => tags[0])];
  const apiLinks = byApi.map(([title], index) => html`<a href="#api-${index}">${title}</a> `);
  const groups = byApi.map(
    ([title, members], index) =>
      html`<h2 id="api-${index}">${title}</h2>${contents(members)}${members.map(routeSection)}`,
  );
  const types = Object.entries(components.schemas).map(
    ([name, schema]) => html`<section id="type-${name}"><h3>${name}</h3>
<p>${prose(schema.description)}</p>${membersTable(schema) ?? html`<p>${typeOf(schema)}</p>`}</section>`,
  );
  return html`<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${info.title}: API reference</title><style>${raw(STYLE)}</style></head>
<body><main>
<h1>${info.title}: API reference</h1>
<p>Paths are relative to <code>${servers[0]?.url}</code>. Where the gateway asks for a key, send it as
<code>Authorization: Bearer KEY</code>. Programs can read the same in <a href="${jsonUrl}">OpenAPI</a>.</p>
<nav><p>${apiLinks}<a href="#types">Types</a></p></nav>
${groups}<h2 id="types">Types</h2>${types}
</main></body></html>`;
}

function contents(routes: Route[]): Html {
  const rows = routes.map(
    ({ operationId, method, path, summary }) =>
      html`<tr><td><a href="#${operationId}"><code>${method} ${path}</code></a></td><td>${summary}</td></tr>`,
  );
  return html`<nav><table><tr><th>Request</th><th>Purpose</th></tr>${rows}</table></nav>`;
}

function routeSection({ operationId, method, path, summary, parameters, requestBody, responses }: Route): Html {
  const parameterRows = parameters.map(
    ({ name, in: place, required, description, schema = {}, content }) => html`<tr>
<td><code>${name}</code> <small>${place}${required ? ', required' : ''}</small></td>
<td>${content ? html`JSON: ${bodyOf(content)}` : typeOf(schema)}</td><td>${prose(description)} ${constraintsOf(schema)}</td></tr>`,
  );
  const answerRows = Object.entries(responses).map(
    ([status, { description, content }]) =>
      html`<tr><td>${status === 'default' ? 'Any other' : status}</td><td>${bodyOf(content)}</td><td>${prose(description)}</td></tr>`,
  );
  const sent = requestBody?.content['application/json']?.schema;
  const answered = responses[200]?.content?.['application/json']?.schema;
  return html`<section id="${operationId}"><h3>${summary}</h3><p><code><b>${method}</b> ${path}</code></p>
${parameters.length > 0 && html`<table><tr><th>Parameter</th><th>Type</th><th>Meaning</th></tr>${parameterRows}</table>`}
${sent && (membersTable(sent, 'JSON body') ?? html`<p>The body is ${typeOf(sent)}.</p>`)}
<table><tr><th>Status</th><th>Answer</th><th>Meaning</th></tr>${answerRows}</table>
${answered && membersTable(answered, 'JSON answer')}</section>`;
}

function bodyOf(content: Content = {}): Html[] {
  return Object.entries(content).map(
    ([type, { schema }]) =>
      html`<div>${type === 'application/json' ? typeOf(schema) : html`<code>${type}</code>`}</div>`,
  );
}
