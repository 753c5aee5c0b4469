/** The named methods of an object, as they look through a Durable Object stub. */
export type Remote<T, Methods extends keyof T> = {
  [Name in Methods]: T[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

export function remote<Stub>(namespace: DurableObjectNamespace, name: string): Stub {
  return namespace.getByName(name) as Stub;
}
