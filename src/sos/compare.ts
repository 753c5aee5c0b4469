import { type Columns, NO_COLUMNS, type TimeWindow } from '../model/columns.ts';
import { WeirError } from '../model/error.ts';
import { isOutage } from '../upstream/errors.ts';
import { fingerprintOf, type Target } from './answer.ts';
import type { ObservationClient } from './observation-client.ts';
import type { Naming } from './observations/names.ts';
import { plainProfile, type SosProfile } from './profile.ts';

/** Whether a profile's format gives all that plain O&M gives. Nothing if plain O&M gives no values to compare with. */
export async function compareFormats(
  observations: ObservationClient,
  profile: SosProfile,
  target: Target,
  window: TimeWindow,
  naming?: Naming,
): Promise<'same' | 'differs' | undefined> {
  const read = async (form: SosProfile): Promise<Columns> => {
    try {
      const answer = await observations.ask(form, target, window, { isTrial: true, naming });
      return answer.select(window)?.columns ?? NO_COLUMNS;
    } catch (thrown) {
      if (thrown instanceof WeirError && !isOutage(thrown)) return NO_COLUMNS;
      throw thrown;
    }
  };
  const plain = await read(plainProfile(profile));
  if (!plain.times.length) return undefined;
  const compact = await read(profile);
  const losesDetail = (plain.spans && !compact.spans) || (hasFlags(plain) && !hasFlags(compact));
  return losesDetail || fingerprintOf(plain) !== fingerprintOf(compact) ? 'differs' : 'same';
}

function hasFlags({ notes }: Columns): boolean {
  return !!notes?.notes.some((note) => note.quality || note.qualityCode || note.detectionLimit);
}
