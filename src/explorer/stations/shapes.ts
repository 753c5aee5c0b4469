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

interface Reading {
  timestamp: number;
  value: number | null;
}

export interface Series extends Labelled {
  uom?: string;
  parameters: Record<'service' | 'phenomenon' | 'procedure' | 'offering', Labelled>;
  firstValue?: Reading;
  lastValue?: Reading;
  referenceValues?: { referenceValueId: string; label: string }[];
  statusIntervals?: { name: string; lower?: string; upper?: string; color: string }[];
  renderingHints?: { chartType: 'line' | 'bar'; properties?: { color?: string; interval?: string } };
}

export type Point = [time: number, value: number | null];

export interface SeriesData {
  values: Point[];
  referenceValues?: Record<string, Point[]>;
}
