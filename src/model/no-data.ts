/** The fillers that count as missing where `noDataValues` is not set. */
export const DEFAULT_NO_DATA_VALUES: readonly number[] = [-9999, -9999.9, -99999, -999.9, -999.99];
