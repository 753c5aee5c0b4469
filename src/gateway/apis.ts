import type { Api } from '../api/api.ts';
import { seriesApi, seriesDataApi, seriesMetadataApi } from '../api/series/index.ts';
import type { Runtime } from './runtime.ts';

const DATA_PATH = /^\/api\/v1\/(timeseries\/[^/]+\/getData|datasets\/[^/]+\/data)(\.json|\.csv)?$/;
const LIST_OR_ITEM_PATH = /^\/api\/v1\/\w+(\/\w+_\w+)?$/;
const PICTURE_TYPE = /image\/|pdf/i;

/**
 * Loads the APIs as far as requests need them. Their schemas and routes take longer to set up than a request takes to
 * answer, and most isolates only ever serve values.
 */
export class Apis {
  readonly #runtime: Runtime;
  #data: Api[] | undefined;
  #metadata: Api[] | undefined;
  #series: Api[] | undefined;
  #all: Api[] | undefined;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  /** The same list each time, for requests of the same kind. */
  async for({ method, headers }: Request, path: string): Promise<Api[]> {
    const { config, env } = this.#runtime;
    if (method === 'GET' && DATA_PATH.test(path) && !PICTURE_TYPE.test(headers.get('Accept') ?? '')) {
      this.#data ??= [seriesDataApi(config)];
      return this.#data;
    }
    if (method === 'GET' && LIST_OR_ITEM_PATH.test(path)) {
      this.#metadata ??= [await seriesMetadataApi(config)];
      return this.#metadata;
    }
    this.#series ??= [await seriesApi({ config, metadata: env.WEIR_METADATA })];
    if (path.startsWith('/api/v1/')) return this.#series;
    const { withOtherApis } = await import('./other-apis.ts');
    this.#all ??= withOtherApis(this.#series, this.#runtime);
    return this.#all;
  }
}
