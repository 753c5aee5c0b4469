import type { JobSettings } from '../../config/wps.ts';
import { WeirError } from '../../model/error.ts';
import { clamp } from '../../model/numbers.ts';
import { type Pending, ProcessError } from '../../model/process-backend.ts';
import { isOutage } from '../../upstream/errors.ts';
import type { Job } from './job.ts';
import type { Polled } from './store.ts';

/** Asking again cannot mend these. */
const LASTING_FAULTS = ['OriginNotAllowed', 'NoSuchService'];
/** How long a fault must persist that is more likely the job's end than the server's passing trouble. */
const GRACE_SECONDS = 15;
/** A server may not know a job in the first moment after it has accepted it. */
const UNKNOWN_JOB_SECONDS = 3;
const LONGEST_PAUSE_SECONDS = 8;

/** Unwatched, a job is polled less often the older it is. */
export function nextPollTime({ created, updated }: Job, { stallSeconds }: JobSettings, now: number): number {
  const untilStall = updated + stallSeconds * 1000 - now;
  return now + clamp(Math.min((now - created) / 3, untilStall), 250, 60_000);
}

/** How old a status may be when a client asks for it. However many ask, the backend is polled no more often. */
export function statusMaxAge({ created }: Job, now: number): number {
  return clamp((now - created) / 30, 150, 2000);
}

export function expiryTime({ finished }: Job, { keepSeconds }: JobSettings): number {
  return (finished ?? Number.POSITIVE_INFINITY) + keepSeconds * 1000;
}

/** Through an outage the job may well run on, so only a server that answers can have lost it. */
export function lostSince(record: Polled, fault: WeirError | undefined, now: number): number | undefined {
  return fault && !isOutage(fault) ? (record.lostSince ?? now) : undefined;
}

/**
 * Follows a status's wish or a fault's `Retry-After`, but only so far that a server's recovery is still noticed within
 * ten seconds, and a wrong clock does little harm.
 */
export function pausedUntil(answer: Pending | WeirError | undefined, now: number): number | undefined {
  const asked = answer instanceof WeirError ? now + pauseSecondsAfter(answer) * 1000 : answer?.nextPollAt;
  return asked && asked > now ? Math.min(asked, now + LONGEST_PAUSE_SECONDS * 1000) : undefined;
}

function pauseSecondsAfter({ code, details }: WeirError): number {
  // Each try downloads as much as the limit allows.
  return details.retryAfterSeconds ?? (code === 'UpstreamTooLarge' ? GRACE_SECONDS / 3 : 0);
}

/** The reason to give up on a job, if there is one. `fault` is that of the poll just made. */
export function giveUpReason(
  { job, lostSince }: Polled,
  fault: WeirError | undefined,
  { stallSeconds, lostSeconds }: JobSettings,
  now: number,
): WeirError | undefined {
  if (fault && LASTING_FAULTS.includes(fault.code)) return fault;
  const isLikelyLasting = fault instanceof ProcessError || fault?.code === 'UpstreamTooLarge';
  const graceSeconds = fault?.code === 'NoSuchJob' ? UNKNOWN_JOB_SECONDS : GRACE_SECONDS;
  if (isLikelyLasting && now - (lostSince ?? now) >= Math.min(graceSeconds, lostSeconds) * 1000) return fault;
  const cause = fault ? ` ${fault.message}` : '';
  if (lostSince !== undefined && now - lostSince >= lostSeconds * 1000) {
    return new WeirError(502, 'JobLost', `The job's status has been unreadable for ${lostSeconds} s.${cause}`);
  }
  if (now - job.updated < stallSeconds * 1000) return undefined;
  return new WeirError(504, 'JobStalled', `The job has made no progress for ${stallSeconds} s.${cause}`);
}
