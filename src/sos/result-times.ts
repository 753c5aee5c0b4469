export const readResultTimes = async (a: unknown, b: unknown) => [];
