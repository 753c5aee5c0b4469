// Stands in for `cloudflare:workers` where a test loads the gateway's modules in Node.

export function waitUntil() {}
export class DurableObject {}
export class RpcTarget {}
