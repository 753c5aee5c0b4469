/** The top-level settings of the climate API. */
export const climateFields = {};
