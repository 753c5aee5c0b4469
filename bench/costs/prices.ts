/** What Cloudflare meters, by the names of its pricing pages for Workers, KV and Durable Objects. */
export const PRICES = {
  requests: { name: 'Worker requests', included: 10e6, perMillion: 0.3, freePerDay: 100_000 },
  cpu: { name: 'CPU milliseconds', included: 30e6, perMillion: 0.02, freePerDay: Infinity },
  objectRequests: { name: 'Durable Object requests', included: 1e6, perMillion: 0.15, freePerDay: 100_000 },
  duration: { name: 'Durable Object GB-s', included: 400_000, perMillion: 12.5, freePerDay: 13_000 },
  rowsRead: { name: 'Rows read', included: 25e9, perMillion: 0.001, freePerDay: 5e6 },
  rowsWritten: { name: 'Rows written', included: 50e6, perMillion: 1, freePerDay: 100_000 },
  kvReads: { name: 'KV reads', included: 10e6, perMillion: 0.5, freePerDay: 100_000 },
  kvWrites: { name: 'KV writes', included: 1e6, perMillion: 5, freePerDay: 1000 },
};

export type Meter = keyof typeof PRICES;
export type Amounts = Record<Meter, number>;
export const METERS = Object.keys(PRICES) as Meter[];

export const DAYS = 30;
/** A Durable Object is billed for this much, whatever it uses. */
export const OBJECT_GIGABYTES = 0.128;

export function sumOf(...parts: [times: number, amounts: Amounts][]): Amounts {
  const total = (meter: Meter): number => parts.reduce((sum, [times, amounts]) => sum + times * amounts[meter], 0);
  return Object.fromEntries(METERS.map((meter) => [meter, total(meter)])) as Amounts;
}

/** Dollars a month above the subscription. What is not included is rounded up to whole millions. */
export function dollarsOf(month: Amounts): number {
  const millions = (meter: Meter): number => Math.ceil(Math.max(0, month[meter] - PRICES[meter].included) / 1e6);
  return METERS.reduce((sum, meter) => sum + millions(meter) * PRICES[meter].perMillion, 0);
}

/** The Free plan's daily quotas that an average day of this month exceeds. */
export function beyondFreePlan(month: Amounts): string[] {
  return METERS.filter((meter) => month[meter] / DAYS > PRICES[meter].freePerDay).map((meter) => PRICES[meter].name);
}
