// The members of the Series API's answers that the explorer reads.

export interface Labelled {
  id: string;
  label: string;
}

export interface Station {
  properties: Labelled;
  /** Longitude first. */
  geometry?: { type: string; coordinates: [number, number] } | null;
}

export interface Reading {
  timestamp: number;
  value: number | null;
  timestart?: number;
  timeend?: number;
  quality?: string;
  /** `flag` is -1 below the limit, and 1 above it. */
  detectionLimit?: { flag: number; detectionLimit: number };
}

export interface Series extends Labelled {
  uom?: string;
  station: Station;
  parameters: Record<'service' | 'phenomenon' | 'procedure' | 'offering', Labelled>;
  firstValue?: Reading;
  lastValue?: Reading;
  referenceValues?: { referenceValueId: string; label: string }[];
  statusIntervals?: { name: string; lower?: string; upper?: string; color: string }[];
  renderingHints?: { chartType: 'line' | 'bar'; properties?: { color?: string; interval?: string } };
}

export type Point = [time: number, value: number | null];

export interface SeriesData {
  values: Reading[];
  extra?: { referenceValues?: Record<string, { values: Reading[] }> };
}
