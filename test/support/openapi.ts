import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { expect } from 'vitest';

const pointerTo = (...keys) => keys.map((key) => encodeURIComponent(key.replaceAll('/', '~1'))).join('/');

/** Calls operations by their ids, and holds each request's parameters and each answer against the document. */
export function documentedClient(gateway, document) {
  const ajv = addFormats(new Ajv2020({ strict: false, allErrors: true })).addSchema(document, 'document');
  const operations = new Map(
    Object.entries(document.paths).flatMap(([path, item]) =>
      Object.entries(item).map(([method, operation]) => [operation.operationId, { ...operation, path, method }]),
    ),
  );
  const succeeded = new Set();

  function expectValid(value, pointer, what) {
    const validate = ajv.getSchema(`document#/${pointer}`);
    expect(validate(value) ? [] : validate.errors.slice(0, 8), what).toEqual([]);
  }

  async function call(id, { path = {}, query = {}, headers = {}, body = undefined, status = 200 } = {}) {
    const operation = operations.get(id);
    const at = pointerTo('paths', operation.path, operation.method);
    for (const [name, value] of status < 400 ? Object.entries(query) : []) {
      const keys = operation.parameters.flatMap(({ $ref }) => $ref?.split('/').pop() ?? []);
      const key = keys.find((each) => document.components.parameters[each].name === name);
      expect(key, `${id} has the parameter ${name}`).toBeDefined();
      expectValid(value, `components/parameters/${key}/schema`, `${id}: ${name}`);
    }
    if (body && status < 400) expectValid(body, `${at}/requestBody/content/application~1json/schema`, `${id}: body`);
    const url = operation.path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(path[name]));
    const response = await gateway.request(`${url}?${new URLSearchParams(query)}`, {
      method: operation.method.toUpperCase(),
      headers: { ...(body && { 'Content-Type': 'application/json' }), ...headers },
      body: body && JSON.stringify(body),
    });
    const text = await response.text();
    expect(response.status, `${id}: ${text.slice(0, 300)}`).toBe(status);
    if (status < 400) succeeded.add(id);
    const key = status < 400 || operation.responses[status] ? String(status) : 'default';
    expect(operation.responses, id).toHaveProperty(key);
    const { content } = operation.responses[key];
    if (!content) {
      expect(text, id).toBe('');
      return { headers: response.headers };
    }
    const essence = (type) => type.split(';')[0];
    const served = essence(response.headers.get('Content-Type'));
    const type = Object.keys(content).find((each) => [served, '*/*'].includes(essence(each)));
    expect(type, `${id} may answer with ${served}`).toBeDefined();
    if (!type.includes('json')) return { headers: response.headers };
    const json = JSON.parse(text);
    expectValid(json, `${at}/${pointerTo('responses', key, 'content', type)}/schema`, `${id} ${JSON.stringify(query)}`);
    return { headers: response.headers, json };
  }

  return { operations, succeeded, call };
}
