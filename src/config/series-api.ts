import { period } from './fields.ts';

/** The top-level settings of the Series API. */
export const seriesApiFields = {
  requestIntervalRestriction: period.default('P370D').describe('The longest timespan that a request may ask for.'),
};
