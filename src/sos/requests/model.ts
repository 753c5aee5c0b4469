import type { TimeWindow } from '../../model/columns.ts';

export type Version = '1.0.0' | '2.0.0';
export type Binding = 'kvp' | 'pox' | 'soap';

/** Identifiers that narrow a request. Any entry of a list may match. */
export interface Filter {
  offering?: string | string[] | undefined;
  procedure?: string | string[] | undefined;
  phenomenon?: string | string[] | undefined;
  features?: string[] | undefined;
}

export interface GetObservation extends Filter {
  operation: 'GetObservation';
  responseFormat: string;
  /** `first` and `latest` are an extension by 52°North. */
  time?: TimeWindow | 'first' | 'latest' | undefined;
  /** 1.0.0 only: asks for `om:Observation`, which holds a whole series, rather than one element per value. */
  asObservation?: boolean | undefined;
  /** 2.0 only: 52°North's way to ask for the same. */
  mergeIntoArray?: boolean | undefined;
  /** istSOS's way to ask for the quality of each value. */
  qualityIndex?: boolean | undefined;
  /** 1.0.0 KVP only: writes the window as GML, in whole seconds. */
  gmlEventTime?: boolean | undefined;
}

export type SosRequest = { /** KVP only. */ language?: string | undefined } & (
  | { operation: 'GetCapabilities' }
  | { operation: 'DescribeSensor'; procedure: string; format: string }
  | ({ operation: 'GetDataAvailability' | 'GetFeatureOfInterest' } & Filter)
  | GetObservation
);

export const NAMESPACES = {
  sos1: 'http://www.opengis.net/sos/1.0',
  sos2: 'http://www.opengis.net/sos/2.0',
  om1: 'http://www.opengis.net/om/1.0',
  om2: 'http://www.opengis.net/om/2.0',
  gml1: 'http://www.opengis.net/gml',
  gml2: 'http://www.opengis.net/gml/3.2',
  ows: 'http://www.opengis.net/ows/1.1',
  ogc: 'http://www.opengis.net/ogc',
  fes: 'http://www.opengis.net/fes/2.0',
  swe: 'http://www.opengis.net/swe/2.0',
  swes: 'http://www.opengis.net/swes/2.0',
  gda: 'http://www.opengis.net/sosgda/1.0',
};

export function isoTime(time: number): string {
  return new Date(time).toISOString();
}
