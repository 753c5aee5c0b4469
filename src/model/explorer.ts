/** What the gateway tells the explorer page about its configuration. */
export interface ExplorerSettings {
  baseLayer?: { url: string; attribution: string; maxZoom: number } | undefined;
  /** In milliseconds. A timespan of this length is allowed wherever it starts. */
  longestTimespan: number;
  /** Whether that limit also holds for values that are reduced for a chart. */
  restrictsEveryTimespan: boolean;
  seriesPerRequest: number;
  oldAfterSeconds: number;
  /** The base of the gateway's own links, without a trailing slash. */
  base: string;
}
