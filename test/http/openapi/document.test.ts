import { execFile } from 'node:child_process';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { Validator } from '@seriousme/openapi-schema-validator';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { generateTypes } from 'weir-client-generator';
import { startDemo } from '../../../demo/server.ts';
import { demoSettings } from '../../../demo/settings.ts';
import { HERE, STATION, VARIABLE } from '../../support/climate.ts';
import { startGateway } from '../../support/gateway.ts';
import { hrefOf } from '../../support/ogc.ts';
import { documentedClient } from '../../support/openapi.ts';

let demo, gateway, document, client;

beforeAll(async () => {
  demo = await startDemo();
  gateway = await startGateway({ ...demoSettings(demo.url), adminKeys: ['admin'] });
  document = await gateway.json('/openapi.json');
  client = documentedClient(gateway, document);
});
afterAll(() => Promise.all([gateway?.stop(), demo?.stop()]));

async function expectOpenApi(candidate, version) {
  const validator = new Validator();
  expect(await validator.validate(structuredClone(candidate))).toEqual({ valid: true });
  expect(validator.version).toBe(version);
}

describe('the documents', () => {
  it('are OpenAPI 3.1 for the gateway', async () => {
    await expectOpenApi(document, '3.1');
    expect(document.servers).toEqual([{ url: gateway.url }]);
  });

  it('are OpenAPI 3.0 for an OGC service, with paths below its landing page', async () => {
    const response = await gateway.request(hrefOf(await gateway.json('/ogc/local/'), 'service-desc'));
    expect(response.headers.get('Content-Type')).toBe('application/vnd.oai.openapi+json;version=3.0');
    const definition = await response.json();
    await expectOpenApi(definition, '3.0');
    expect(definition.servers).toEqual([{ url: `${gateway.url}/ogc/local` }]);
    expect(Object.keys(definition.paths)).toContain('/processes/{processID}/execution');
    expect(definition.components.parameters.limit.schema).toEqual({
      type: 'integer',
      minimum: 1,
      maximum: 10_000,
      default: 10_000,
    });
  });

  it('give parameters their types, bounds and defaults', () => {
    const { width, legend, include_mann_kendall_trend: trend, resultTime } = document.components.parameters;
    expect(width.schema).toEqual({ type: 'integer', minimum: 16, maximum: 4000, default: 800 });
    expect(legend.schema).toEqual({ type: 'boolean', default: false });
    expect(trend.schema).toEqual({ type: 'boolean' });
    expect(resultTime.schema).toEqual({ type: 'string' });
  });

  it('make a client that compiles and runs', async () => {
    const folder = 'build/test-client';
    mkdirSync(folder, { recursive: true });
    writeFileSync(`${folder}/schema.d.ts`, await generateTypes(document));
    copyFileSync('test/fixtures/contract/client.ts', `${folder}/client.ts`);
    const compilerOptions = { strict: true, noEmit: true, module: 'nodenext', target: 'es2024', types: ['node'] };
    writeFileSync(`${folder}/tsconfig.json`, JSON.stringify({ compilerOptions }));
    const run = (...args) => promisify(execFile)(process.execPath, args).catch((failure) => failure);
    expect((await run('node_modules/typescript/bin/tsc', '-p', folder)).stdout).toBe('');
    const { stdout, stderr } = await run(`${folder}/client.ts`, gateway.url);
    expect(stdout, stderr).not.toBe('');
    expect(JSON.parse(stdout)).toEqual({
      hasData: true,
      width: 320,
      results: { output1: 'a', output2: 'b' },
      status: 404,
    });
  });
});

const operationsOf = (tag) => [...client.operations.values()].filter(({ tags }) => tags.includes(tag));

/** Makes a test of one API's answers, which fails if it leaves out an operation. */
function itHolds(tag, exercise) {
  it(`holds every answer of ${tag}`, async () => {
    await exercise(client.call);
    expect(
      operationsOf(tag)
        .filter(({ operationId }) => !client.succeeded.has(operationId))
        .map(({ path }) => path),
    ).toEqual([]);
  });
}

describe('the document', () => {
  it('has no API but those below', () => {
    expect(document.tags.map(({ name }) => name).sort()).toEqual([
      'Climate',
      'Gateway',
      'OGC API - Processes',
      'Series',
      'TAMIS',
    ]);
  });

  itHolds('Series', async (call) => {
    const [{ id: series, lastValue }] = await gateway.json('/api/v1/timeseries?expanded=true');
    const timespan = `PT3H/${new Date(lastValue.timestamp).toISOString()}`;
    for (const { operationId, path: template, method } of operationsOf('Series')) {
      const [, , , collection, second, third] = template.split('/');
      const action = second === '{id}' ? third : second;
      const id = second === '{id}' ? (await gateway.json(`/api/v1/${collection}`))[0].id : undefined;
      const variants = [];
      if (collection === 'latest') variants.push({}, { near: '7.4,51.1', details: true });
      else if (!action)
        variants.push(
          ...[false, true].map((expanded) => (collection === 'search' ? { q: 'a' } : id ? {} : { expanded })),
        );
      else if (action === 'extras') variants.push({});
      else if (/^last|\./.test(action)) variants.push({ width: 200, height: 120 });
      else for (const format of ['tvp', 'flot', 'highcharts']) variants.push({ format }, { format, expanded: true });
      if (!second && ['stations', 'timeseries'].includes(collection)) variants.push({ near: '7.4,51.1' });
      for (const variant of variants) {
        const asked = {
          ...variant,
          ...(/data/i.test(action) && { timespan }),
          ...(action && !id && { timeseries: [series] }),
        };
        await call(operationId, { path: { id }, [method === 'post' ? 'body' : 'query']: asked });
      }
    }
    await call('getTimeseriesData', { path: { id: series }, query: { timespan }, headers: { Accept: 'text/csv' } });
    await call('getTimeseriesData', { path: { id: series }, query: { timespan: 'soon' }, status: 400 });
    await call('getStationsItem', { path: { id: 'none' }, status: 404 });
  });

  itHolds('Climate', async (call) => {
    const path = { station_id: STATION, variable: VARIABLE, coverage: 'tas' };
    const observations = { include_mann_kendall_trend: true, include_decade_aggregation: true };
    const coverage = { coords: HERE, include_coverage_related_data: true, include_observations_data: true };
    for (const { operationId, path: template } of operationsOf('Climate')) {
      const query = template.includes('{coverage}') ? coverage : template.includes('{station_id}') ? observations : {};
      await call(operationId, { path, query });
      if (template.endsWith('}')) await call(operationId, { path, query: { ...query, f: 'coveragejson' } });
    }
    await call('getCoverageTimeSeries', { path, status: 400 });
  });

  itHolds('TAMIS', async (call) => {
    async function finished(processId, inputs, Status) {
      const path = { serviceId: '1', processId, outputId: 'text' };
      const { headers } = await call('executeProcess', { path, body: { inputs }, status: 201 });
      path.jobId = headers.get('Location').split('/').pop();
      await vi.waitUntil(async () => (await call('getJob', { path })).json.StatusInfo.Status === Status, 20_000);
      return path;
    }
    const inputs = [{ id: 'text', value: 'a' }];
    const path = await finished('echo', inputs, 'Successful');
    for (const { operationId, method } of operationsOf('TAMIS')) {
      if (method === 'get') await call(operationId, { path, status: operationId === 'getJobExceptions' ? 404 : 200 });
    }
    await call('executeProcess', { path, query: { 'sync-execute': 'true' }, body: { inputs } });
    await call('dismissJob', { path });
    await call('getJobExceptions', { path: await finished('fail', [], 'Failed') });
  });

  itHolds('OGC API - Processes', async (call) => {
    const path = { serviceId: '1', processID: 'echo', outputID: 'text' };
    const body = { inputs: { text: 'a' }, response: 'document' };
    const { json } = await call('executeOgcProcess', { path, body, headers: { Prefer: 'respond-async' }, status: 201 });
    path.jobID = json.jobID;
    await vi.waitUntil(async () => (await call('getOgcJob', { path })).json.status === 'successful', 20_000);
    for (const { operationId, method } of operationsOf('OGC API - Processes')) {
      if (method === 'get') await call(operationId, { path });
    }
    for (const serviceId of ['1', 'local']) {
      const { processes } = (await call('listOgcProcesses', { path: { serviceId }, query: { limit: 100 } })).json;
      for (const { id } of processes) await call('describeOgcProcess', { path: { serviceId, processID: id } });
    }
    await call('executeOgcProcess', { path, body: { ...body, response: 'raw' } });
    const outputs = { text: { transmissionMode: 'reference' } };
    await call('executeOgcProcess', { path, body: { inputs: body.inputs, outputs }, status: 204 });
    await call('executeOgcProcess', { path, body: {}, status: 400 });
    await call('dismissOgcJob', { path });
    await call('getOgcJob', { path, status: 404 });
  });

  itHolds('Gateway', async (call) => {
    for (const { operationId, method } of operationsOf('Gateway')) if (method === 'get') await call(operationId);
    const [{ id }] = await gateway.json('/api/v1/timeseries');
    const headers = { Authorization: 'Bearer admin' };
    await call('purgeSeries', { path: { id }, status: 401 });
    await call('purgeSeries', { path: { id }, headers, status: 204 });
    await call('purgeService', { path: { id: 'observatory' }, headers, status: 204 });
    await call('purgeCoverage', { path: { id: 'tas' }, headers, status: 204 });
  });
});
