import openapiTypescript, { astToString } from 'openapi-typescript';

/** The TypeScript source of an OpenAPI document's types. */
export async function generateTypes(document) {
  return astToString(await openapiTypescript(document));
}
