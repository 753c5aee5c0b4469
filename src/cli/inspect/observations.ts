export const inspectObservations = async (_: unknown): Promise<object> => ({});
