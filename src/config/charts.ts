/** The top-level settings for charts. */
export const chartFields = {};
