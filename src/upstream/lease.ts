import { every } from '../model/async.ts';

export interface Lease {
  /** Says that the holder is still at work. */
  renew(): void;
  release(): void;
}

/** Something that a request has taken. A request can vanish without running its `finally`, so it expires. */
export interface Claim {
  expires: number;
}

const HEARTBEAT_MILLISECONDS = 500;
/** A claim whose request gives no sign of life for this long is void. */
export const GRACE_MILLISECONDS = 3000;
/** Requests of a Worker cannot share promises, so one that waits for another polls. */
export const POLL_MILLISECONDS = 15;

/** Keeps the claim from expiring until its request ends, or has not renewed it for `leaseSeconds`. */
export function keepAlive(claim: Claim, leaseSeconds: number): Lease {
  let leaseEnd = 0;
  const release = (): void => {
    stopHeartbeat();
    claim.expires = 0;
  };
  const beat = (): void => {
    if (Date.now() > leaseEnd) release();
    else claim.expires = Date.now() + GRACE_MILLISECONDS;
  };
  const renew = (): void => {
    leaseEnd = Date.now() + leaseSeconds * 1000;
  };
  // A timer ends with its request.
  const stopHeartbeat = every(HEARTBEAT_MILLISECONDS, beat);
  renew();
  beat();
  return { renew, release };
}
