import { MEGABYTE } from '../model/numbers.ts';
import { tooMuch } from './faults.ts';

/** A loop is found if one round of it fits in here, beside a piece. */
const SAMPLE_LENGTH = 131_072;
const PIECE_LENGTH = 32_768;
/** Text that is not looked at after each sample, so that a sound answer costs next to nothing. */
const GAP_LENGTH = 2 * MEGABYTE;
/** A list of over a million equal numbers is still shorter. */
const MAX_REPEATED_LENGTH = 16 * MEGABYTE;

/**
 * Passes a document on, and refuses one that goes round in a loop, long before it reaches the limit on bytes. Times and
 * ids keep a sound document from repeating itself exactly. Where times are implied, a changing `headway` excuses it.
 */
export async function* withoutLoops(
  chunks: AsyncIterable<string> | Iterable<string>,
  headway = (): number => 0,
): AsyncGenerator<string> {
  let [skip, sample, piece, repeated] = [GAP_LENGTH, '', '', 0];
  let headwayAtSample = 0;
  for await (const chunk of chunks) {
    yield chunk;
    if (skip > 0) skip -= chunk.length;
    else if (sample.length < SAMPLE_LENGTH) [sample, headwayAtSample] = [sample + chunk, headway()];
    else piece += chunk;
    while (piece.length >= PIECE_LENGTH) {
      if (headway() === headwayAtSample && sample.includes(piece.slice(0, PIECE_LENGTH))) {
        piece = piece.slice(PIECE_LENGTH);
        repeated += PIECE_LENGTH;
      } else [skip, sample, piece, repeated] = [GAP_LENGTH, '', '', 0];
    }
    if (repeated >= MAX_REPEATED_LENGTH) {
      throw tooMuch(`repeating itself, ${MAX_REPEATED_LENGTH} characters, and seems endless`);
    }
  }
}
