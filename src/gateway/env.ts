/** The bindings of wrangler.toml, beside the Worker's variables and secrets. */
export interface Env {
  WEIR_METADATA: KVNamespace;
  WEIR_HARVESTERS: DurableObjectNamespace;
  WEIR_VALUES: DurableObjectNamespace;
  WEIR_JOBS: DurableObjectNamespace;
  /** Without its binding, a kind of work is not limited. */
  WEIR_LIMIT_EXECUTE?: RateLimit;
  WEIR_LIMIT_RENDER?: RateLimit;
  WEIR_LIMIT_DATA?: RateLimit;
  [variable: string]: unknown;
}

/** The variables and secrets as one text, which changes when any of them does. */
export function variablesOf(env: Env): string {
  return JSON.stringify(
    Object.entries(env).filter(([name, value]) => typeof value === 'string' || name === 'WEIR_CONFIG'),
  );
}
