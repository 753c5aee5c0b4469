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
