/** The named methods of an object, as they look through a Durable Object stub. */
export type Remote<T, Methods extends keyof T> = {
  [Name in Methods]: T[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

/** The hint counts only when the object is first asked for: it never moves afterwards. */
export function remote<Stub>(
  namespace: DurableObjectNamespace,
  name: string,
  locationHint?: DurableObjectLocationHint,
): Stub {
  return namespace.getByName(name, { locationHint }) as Stub;
}
