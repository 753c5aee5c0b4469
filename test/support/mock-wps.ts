import { readFileSync } from 'node:fs';
import { startServer } from './server.ts';

const OGC = 'http://www.opengis.net';
const XLINK = 'xmlns:xlink="http://www.w3.org/1999/xlink"';
const V1 = `xmlns:wps="${OGC}/wps/1.0.0" xmlns:ows="${OGC}/ows/1.1" ${XLINK}`;
const V2 = `xmlns:wps="${OGC}/wps/2.0" xmlns:ows="${OGC}/ows/2.0" ${XLINK}`;

export const fixture = (name) => readFileSync(new URL(`../fixtures/wps/${name}.xml`, import.meta.url), 'utf8');

/** A WPS 1.0.0 answer. `state` is the content of its Status. */
export const executeResponse = (state, location?, rest = '') =>
  `<wps:ExecuteResponse ${V1}${location ? ` statusLocation="${location}"` : ''}>
    <wps:Status>${state}</wps:Status>${rest}</wps:ExecuteResponse>`;
export const accepted = (location) => executeResponse('<wps:ProcessAccepted/>', location);
export const started = (percent) => executeResponse(`<wps:ProcessStarted percentCompleted="${percent}"/>`);
export const succeeded = (content = '<wps:Data><wps:LiteralData>42</wps:LiteralData></wps:Data>') =>
  executeResponse(
    '<wps:ProcessSucceeded/>',
    undefined,
    `<wps:ProcessOutputs><wps:Output><ows:Identifier>out</ows:Identifier>${content}</wps:Output></wps:ProcessOutputs>`,
  );
export const linked = (href, mediaType = 'text/csv') =>
  succeeded(`<wps:Reference href="${href}" mimeType="${mediaType}"/>`);

export const statusInfo = (status, rest = '') =>
  `<wps:StatusInfo ${V2}><wps:JobID>job 7</wps:JobID><wps:Status>${status}</wps:Status>${rest}</wps:StatusInfo>`;
export const result = (content = '<wps:Data>42</wps:Data>') =>
  `<wps:Result ${V2}><wps:Output id="out">${content}</wps:Output></wps:Result>`;

export const exception = (code, text) =>
  `<ows:ExceptionReport xmlns:ows="${OGC}/ows/1.1"><ows:Exception exceptionCode="${code}">
    <ows:ExceptionText>${text}</ows:ExceptionText></ows:Exception></ows:ExceptionReport>`;

export const withStatus =
  (status, body = '', headers = {}) =>
  (_, response) =>
    void response.writeHead(status, headers).end(body);

/** Each answer once, and the last for ever. */
export function inTurn(...answers) {
  return () => (answers.length > 1 ? answers.shift() : answers[0]);
}

/**
 * One server for any number of scripted WPS, which offer the processes `run` and `sync-only`. A script has an answer
 * for each operation, and for each path below the endpoint: a body, or a function of request and response that
 * returns another answer or writes its own.
 */
export async function startMockWps() {
  const services = [];
  const operationOf = ({ url, method }) =>
    method === 'POST' ? 'Execute' : (url.pathname.split('/')[2] ?? url.searchParams.get('request'));
  const serviceOf = ({ url }) => services.find(({ id }) => id === url.pathname.split('/')[1]);

  const server = await startServer(async (request, response) => {
    let answer = serviceOf(request)?.script[operationOf(request)] ?? withStatus(404);
    while (typeof answer === 'function') answer = await answer(request, response);
    if (answer !== undefined) response.end(answer);
  });

  /** Call before the gateway starts. `settings` go into the service's configuration. */
  function add(major = 1, settings = {}) {
    const id = `mock${services.length}`;
    const url = `${server.url}/${id}`;
    const script = {
      GetCapabilities: fixture(`capabilities-v${major}`),
      DescribeProcess: fixture(`describe-v${major}`),
    };
    const service = {
      id,
      url,
      script,
      settings: { id, url, ...settings },
      answer: (answers) => void Object.assign(script, answers),
      asked: (operation) =>
        server.requests.filter((request) => serviceOf(request) === service && operationOf(request) === operation),
    };
    services.push(service);
    return service;
  }
  return { ...server, add, settings: () => services.map(({ settings }) => settings) };
}
