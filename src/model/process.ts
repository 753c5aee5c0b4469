/** How complex data is written. */
export interface Format {
  mediaType?: string | undefined;
  /** Only `base64` changes how a value travels. */
  encoding?: string | undefined;
  schema?: string | undefined;
}

export interface OfferedFormat extends Format {
  mediaType: string;
  /** Where no format says so, the first is the default. */
  isDefault?: boolean | undefined;
  maximumMegabytes?: number | undefined;
}

/** Bounds are text, so that large integers stay exact. */
export interface ValueRange {
  minimum?: string | undefined;
  maximum?: string | undefined;
  excludesMinimum?: boolean | undefined;
  excludesMaximum?: boolean | undefined;
}

export interface LiteralDomain {
  /** An XML Schema name without its prefix, such as `double`. */
  dataType?: string | undefined;
  defaultValue?: string | undefined;
  /** A value must be among `values` or in one of `ranges`. Absent, any value of the type will do. */
  allowed?: { values: string[]; ranges: ValueRange[] } | undefined;
  uom?: string | undefined;
  /** The URI by which a value may name `uom`. */
  uomReference?: string | undefined;
  /** Further units that a value may be given in. `allowed` is in `uom`. */
  otherUoms?: string[] | undefined;
}

export type DataDescription = { formats: OfferedFormat[] } & (
  | ({ kind: 'literal' } & LiteralDomain)
  | { kind: 'complex' }
  | {
      kind: 'bbox';
      defaultCrs?: string | undefined;
      supportedCrs: string[];
      /** The server takes any system by a name such as `EPSG:4326`, and means easting or longitude first by it. */
      isEastFirst?: boolean | undefined;
    }
);

export interface Named {
  id: string;
  title: string;
  abstract?: string | undefined;
}

export type OutputDescription = Named &
  DataDescription & {
    /** The ids of the parameters that this one is nested in, outermost first. */
    groups?: string[] | undefined;
  };

export type InputDescription = OutputDescription & { minOccurs: number; maxOccurs: number | 'unbounded' };

export interface ProcessSummary extends Named {
  version?: string | undefined;
  /** Where a list of processes says so. */
  modes?: ExecutionMode[] | undefined;
  /** Its results must not be kept, so no asynchronous run is emulated. */
  isSyncOnly?: boolean | undefined;
}

export type ExecutionMode = 'sync' | 'async';
export type Transmission = 'value' | 'reference';

/** `Native` is plain data of the backend's own, which comes back to it with every execution. */
export interface ProcessDescription<Native = unknown> extends ProcessSummary {
  inputs: InputDescription[];
  outputs: OutputDescription[];
  /** What the backend can do by itself. The gateway emulates the other mode. */
  modes: ExecutionMode[];
  transmissions: Transmission[];
  /** Whether a run that a restart cut short may be started again. Never so for one that another server may have seen. */
  isRepeatable?: boolean | undefined;
  native?: Native;
}

export interface ServiceDescription<Native = unknown> {
  title?: string | undefined;
  abstract?: string | undefined;
  contact?: string | undefined;
  /** Of the protocol. */
  version?: string | undefined;
  processes: ProcessSummary[];
  /** For the operator: what could not be read, and was mended or left out. */
  warnings?: string[] | undefined;
  native?: Native;
}

export type DataValue =
  | { kind: 'literal'; value: string; uom?: string | undefined }
  /** `value` is base64 text if the format says so. */
  | { kind: 'complex'; value: string; format: Format }
  /** `needsPost` marks an output whose link gives something else without a request body. */
  | { kind: 'reference'; href: string; format: Format; needsPost?: true }
  /** The lower corner, then the upper one, each in the axis order of `crs`. */
  | { kind: 'bbox'; corners: number[]; crs?: string | undefined };

/** One occurrence of an input or output. */
export type NamedValue = DataValue & { id: string };

export interface OutputRequest {
  id: string;
  transmission: Transmission;
  format?: Format | undefined;
}

export function isBase64({ encoding }: Format): boolean {
  return encoding?.toLowerCase() === 'base64';
}

/** The media type in lower case, without its parameters. */
export function essenceOf(mediaType: string | undefined): string {
  return (mediaType ?? '').replace(/;.*/s, '').trim().toLowerCase();
}

export function isXmlType(mediaType: string | undefined): boolean {
  return /[/+.](xml|gml|kml|wfs-collection)\b/.test(essenceOf(mediaType));
}

export function isJsonType(mediaType: string | undefined): boolean {
  return /[/+-](geo)?json$/.test(essenceOf(mediaType));
}

export function isTextType(mediaType: string | undefined): boolean {
  return isXmlType(mediaType) || /^text\/|[/+-](json|geojson|e?wkt|csv|yaml|javascript)$/.test(essenceOf(mediaType));
}

/** Known to be no text. A media type can be neither this nor `isTextType`. */
export function isBinaryType(mediaType: string | undefined): boolean {
  const binary = /^(image|audio|video)\/|(zip|zipped-shp|tiff|netcdf4?|hdf5?|grib2?|pdf|kmz|octet-stream)$/;
  return !isTextType(mediaType) && binary.test(essenceOf(mediaType));
}

/** What an OGC API client means by a box without a CRS. */
export const CRS84 = 'http://www.opengis.net/def/crs/OGC/1.3/CRS84';
