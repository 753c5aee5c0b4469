import type { Api, Operation, OperationResponse } from '../api.ts';
import { fieldParameters, pathParameters, SharedParameters } from './parameters.ts';
import { type OpenApiVersion, SchemaWriter } from './schemas.ts';

export type DescribedApi = Pick<Api, 'title' | 'mount' | 'operations'>;

export interface Heading {
  openapi: OpenApiVersion;
  title: string;
  /** What the paths are relative to. */
  url: string;
}

/** Of the interface, which only ever grows. */
const API_VERSION = '1';
const PATCH_VERSIONS = { '3.0': '3.0.3', '3.1': '3.1.0' };
export function openApiType(version: OpenApiVersion): string {
  return `application/vnd.oai.openapi+json;version=${version}`;
}

export function openApiDocument(apis: readonly DescribedApi[], { openapi, title, url }: Heading): object {
  const writer = new SchemaWriter(openapi);
  const shared = new SharedParameters();
  const paths: Record<string, Record<string, unknown>> = {};
  for (const api of apis) {
    for (const operation of api.operations()) {
      const path = `${api.mount}${operation.path}`.replace(/\/$/, '') || '/';
      paths[path] = {
        ...paths[path],
        [operation.method]: { tags: [api.title], ...operationObject(operation, writer, shared) },
      };
    }
  }
  const key = { type: 'http', scheme: 'bearer', description: 'An API key or an admin key, where the gateway has any.' };
  return {
    openapi: PATCH_VERSIONS[openapi],
    info: { title, version: API_VERSION },
    servers: [{ url }],
    security: [{}, { key: [] }],
    tags: [...new Set(apis.map((api) => api.title))].map((name) => ({ name })),
    paths,
    components: { schemas: writer.components, parameters: shared.components, securitySchemes: { key } },
  };
}

function operationObject(operation: Operation, writer: SchemaWriter, shared: SharedParameters): object {
  const { id, path, summary, query, headers, body, responses } = operation;
  const fields = [
    ...(query ? fieldParameters('query', query, writer) : []),
    ...(headers ? fieldParameters('header', headers, writer) : []),
  ];
  return {
    operationId: id,
    summary,
    parameters: [...pathParameters(path), ...fields.map((parameter) => shared.reference(parameter))],
    requestBody: body && { required: true, content: { 'application/json': { schema: writer.write(body, 'input') } } },
    responses: Object.fromEntries(
      Object.entries(responses).map(([status, response]) => [status, responseObject(response, writer)]),
    ),
  };
}

function responseObject({ description, json, media = [] }: OperationResponse, writer: SchemaWriter): object {
  const content: Record<string, object> = json ? { 'application/json': { schema: writer.write(json, 'output') } } : {};
  for (const type of media) {
    content[type] = {
      schema: /\+json\b/.test(type)
        ? { type: 'object', additionalProperties: true }
        : { type: 'string', format: 'binary' },
    };
  }
  return { description, content: json || media.length ? content : undefined };
}
