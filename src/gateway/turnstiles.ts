import { RpcTarget } from 'cloudflare:workers';
import type { Limits } from '../config/limits.ts';
import type { Config } from '../config/schema.ts';
import { logFailure } from '../model/log.ts';
import { remote } from '../storage/remote.ts';
import { Turnstile, type Turnstiles } from '../upstream/turnstile.ts';
import type { Env } from './env.ts';

// Cloudflare spreads requests and value stores over many isolates, so each server's turnstile is a Durable Object.
// Those are of the class Harvester, which every deployment already binds, under names that no service can have.

/** The platform disposes of it when its holder does, or is gone. */
export class Turn extends RpcTarget {
  readonly #end: () => void;

  constructor(end: () => void) {
    super();
    this.#end = end;
  }

  [Symbol.dispose](): void {
    this.#end();
  }
}

interface RemoteTurnstile {
  awaitTurn(patienceMilliseconds: number): Promise<Turn | undefined>;
}

function sizeOf({ upstreamConcurrencyWorldwide, upstreamConcurrency }: Limits): number {
  return upstreamConcurrencyWorldwide ?? 3 * upstreamConcurrency;
}

export function newTurnstile(limits: Limits): Turnstile {
  return new Turnstile(sizeOf(limits), Math.max(limits.upstreamTotalSeconds, limits.upstreamTimeoutSeconds));
}

export function turnstilesOf({ limits }: Config, env: Env): Turnstiles {
  if (!sizeOf(limits)) return () => undefined;
  return (name) => async (patienceMilliseconds) => {
    try {
      const turn = await remote<RemoteTurnstile>(env.WEIR_HARVESTERS, `turnstile:${name}`).awaitTurn(
        patienceMilliseconds,
      );
      return turn && (() => turn[Symbol.dispose]());
    } catch (thrown) {
      // The isolate's own bound still holds.
      logFailure('turnstile-unreachable', thrown, { name });
      return () => {};
    }
  };
}
