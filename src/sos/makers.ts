import type { Quirks } from '../config/sos.ts';
import type { XmlElement } from '../xml/element.ts';
import type { Version } from './requests/model.ts';

/** The makers whose servers are known by their capabilities. Everything else is found by trial. */
export type Maker = 'mapserver' | '52north' | 'istsos';

const MAPSERVER_PROCEDURE = 'urn:ogc:def:procedure:';
/** From the examples of SOS 1.0.0, so others than MapServer write it too. */
export const TRANSIENT_FEATURE = 'urn:ogc:def:feature:OGC-SWE:3:transient';

const ISTSOS: Quirks = {
  eastFirstEnvelopes: true,
  // Also keeps the rows in which a property with a longer name has no value, which istSOS otherwise leaves out.
  qualityIndex: true,
  latestWithoutTime: true,
  sensorExtents: true,
  oneFeature: true,
};

const QUIRKS: Record<Maker, Partial<Record<Version, Quirks>>> = {
  mapserver: {
    '1.0.0': {
      procedurePrefix: MAPSERVER_PROCEDURE,
      gmlEventTime: true,
      clampToOffering: true,
      noFeatureFilter: true,
      stationIsProcedure: true,
      // Two phenomena of several stations crash it.
      onePhenomenon: true,
      eastFirstEnvelopes: true,
    },
  },
  istsos: { '1.0.0': { ...ISTSOS, offeringsAreGroups: true }, '2.0.0': ISTSOS },
  '52north': { '2.0.0': { firstAndLatest: true, mergeIntoArray: true } },
};

export function quirksOf(maker: Maker | undefined, version: Version): Quirks | undefined {
  return maker && QUIRKS[maker][version];
}

export function makerOfOffering(procedures: string[], features: string[], formats: string[]): Maker | undefined {
  // An operator can change istSOS's URNs, but hardly its own name for JSON.
  if (procedures[0]?.includes(':x-istsos:') || formats.includes('text/x-json')) return 'istsos';
  const isMapServer =
    features.includes(TRANSIENT_FEATURE) && procedures.some((id) => id.startsWith(MAPSERVER_PROCEDURE));
  return isMapServer ? 'mapserver' : undefined;
}

export function makerOfService(capabilities: XmlElement): Maker | undefined {
  const said = ['ServiceIdentification/Title', 'ServiceIdentification/Abstract', 'ServiceProvider/ProviderName'];
  const is52North =
    said.some((path) => /\b52°? ?N(orth)?\b/.test(capabilities.textAt(path) ?? '')) ||
    capabilities.all('OperationsMetadata/Operation').some((operation) => operation.attribute('name') === 'Batch');
  return is52North ? '52north' : undefined;
}

/** MapServer's components are the columns of a table; their composite is what can be asked for. */
export function isTableColumn(component: string): boolean {
  return component.startsWith('urn:ogc:def:property:OGC-SWE:1:');
}

/** IOOS gives a network a procedure of its own, which only repeats its stations. */
export function isNetworkProcedure(procedure: string): boolean {
  return procedure.startsWith('urn:ioos:network:');
}
