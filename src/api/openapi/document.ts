import type * as z from 'zod';
import type { Api, Operation, OperationResponse } from '../api.ts';
import { type JsonSchema, type OpenApiVersion, SchemaWriter } from './schemas.ts';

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
/** The defaults, which OGC's tests want spelled out. */
const STYLES = { query: 'form', header: 'simple' };

export function openApiType(version: OpenApiVersion): string {
  return `application/vnd.oai.openapi+json;version=${version}`;
}

export function openApiDocument(apis: readonly DescribedApi[], { openapi, title, url }: Heading): object {
  const writer = new SchemaWriter(openapi);
  const paths: Record<string, Record<string, unknown>> = {};
  for (const api of apis) {
    for (const operation of api.operations()) {
      const path = `${api.mount}${operation.path}`.replace(/\/$/, '') || '/';
      paths[path] = {
        ...paths[path],
        [operation.method]: { tags: [api.title], ...operationObject(operation, writer) },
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
    components: { schemas: writer.components, securitySchemes: { key } },
  };
}

function operationObject(operation: Operation, writer: SchemaWriter): object {
  const { id, path, summary, query, headers, body, responses } = operation;
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => {
    return { name, in: 'path', required: true, schema: { type: 'string' } };
  });
  return {
    operationId: id,
    summary,
    parameters: [...inPath, ...parameters('query', query, writer), ...parameters('header', headers, writer)],
    requestBody: body && { required: true, content: { 'application/json': { schema: writer.write(body, 'input') } } },
    responses: Object.fromEntries(
      Object.entries(responses).map(([status, response]) => [status, responseObject(response, writer)]),
    ),
  };
}

function parameters(place: 'query' | 'header', fields: z.ZodType | undefined, writer: SchemaWriter): object[] {
  if (!fields) return [];
  const object = writer.write(fields, 'input') as { properties: Record<string, JsonSchema>; required?: string[] };
  return Object.entries(object.properties).map(([name, { description, ...schema }]) => {
    return {
      name,
      in: place,
      description,
      required: object.required?.includes(name) ?? false,
      style: STYLES[place],
      schema,
    };
  });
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
