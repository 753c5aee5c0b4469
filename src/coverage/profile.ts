import type { GridFacts } from './cell.ts';
import type { Description, Variable } from './description.ts';
import type { EdrFacts } from './edr-trials.ts';

/** What has been learnt of a coverage. */
export interface Profile extends GridFacts, EdrFacts {
  /** The dataset's only variable, where the coverage's id is not the name of one. */
  variable?: string;
  /** Of the variables, only the one that is read. */
  description?: Omit<Description, 'variables'> & { variable: Variable | undefined };
  /** When the description was last asked for, with or without success. */
  describedAt?: number;
  /** That of the samples. */
  unit?: string | undefined;
  /** Numbers that were served, but look like fill values. */
  fillers?: number[];
  /** The level that the server answers with, where it is not the one asked for. */
  otherLevel?: number;
}
