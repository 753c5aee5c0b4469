import type { Quirks, SosConfig } from '../config/sos.ts';
import type { Target } from './answer.ts';
import type { Batching } from './batches/plan.ts';
import { KVP_PATH } from './client.ts';
import { quirksOf } from './makers.ts';
import { type Capabilities, mayHave } from './metadata/capabilities.ts';
import { type Binding, NAMESPACES, type Version } from './requests/model.ts';

/** How one server is asked for values. Found by a harvest, and meant to be read by its operator too. */
export interface SosProfile {
  version: Version;
  binding: Binding;
  /** The other bindings that GetObservation has. */
  otherBindings: Binding[];
  responseFormat: string;
  /** Plain O&M as this server spells it: for other servers, and for series that `responseFormat` cannot hold. */
  plainFormat: string;
  resultModel?: 'om:Observation' | undefined;
  /** What the list of series comes from. */
  catalogue: 'GetDataAvailability' | 'offerings';
  quirks: Quirks;
  /** How many series are asked for at once, if they can be. */
  batching?: Batching | undefined;
  /** By phenomenon, the longest period in seconds that one of its values was seen to stand for. */
  periods?: Record<string, number> | undefined;
  /** The fewest milliseconds between the values of any series that a probe has seen. */
  spacing?: number | undefined;
  nilValues?: DeclaredNils[] | undefined;
  /** Numbers that look like fill values, each with a series in which it was seen. */
  fillers?: Record<string, string> | undefined;
  /** How the compact format compared with plain O&M. */
  compactFormat?: 'same' | 'differs' | undefined;
  /** When a harvest last made every trial. */
  triedAt?: number | undefined;
  /** Where an unfinished pass over all sensors goes on. */
  nextSensor?: string | undefined;
}

/** What some procedures' SensorML declares to mean "not measured". */
export interface DeclaredNils {
  phenomenon: string;
  values: string[];
  procedures: string[];
}

const WATERML = 'http://www.opengis.net/waterml/2.0';

export function profileOf(capabilities: Capabilities, bindings: Binding[], settings: SosConfig): SosProfile {
  const { version, maker, maxValues, responseFormats, resultModels } = capabilities;
  const quirks: Quirks = {
    ...(resultModels.includes('OM_SWEArrayObservation') && { mergeIntoArray: true }),
    ...quirksOf(maker, version),
    ...(capabilities.hasPoxPath && KVP_PATH.test(settings.url) && { bindingInPath: true }),
    ...(maxValues && { maxValues }),
    ...settings.quirks,
  };
  const plainFormat =
    version === '2.0.0'
      ? NAMESPACES.om2
      : (responseFormats.find((format) => /om\/1\.0(\.0)?"?$/.test(format)) ??
        responseFormats.find((format) => /om\/1\.0|xml/.test(format) && !/kml/.test(format)) ??
        'text/xml;subtype="om/1.0.0"');
  // By size: an array, then WaterML, then one observation per value.
  const compactFormat = !quirks.mergeIntoArray && responseFormats.includes(WATERML) ? WATERML : plainFormat;
  const [binding = 'kvp', ...otherBindings] = bindings;
  return {
    version,
    binding,
    otherBindings,
    responseFormat: settings.responseFormat ?? compactFormat,
    plainFormat,
    resultModel: version === '1.0.0' && resultModels.includes('Observation') ? 'om:Observation' : undefined,
    catalogue:
      version === '2.0.0' && mayHave(capabilities, 'GetDataAvailability') ? 'GetDataAvailability' : 'offerings',
    quirks,
  };
}

/** The same without anything that only makes the answer smaller. */
export function plainProfile(profile: SosProfile): SosProfile {
  const { mergeIntoArray: _merge, ...quirks } = profile.quirks;
  return { ...profile, responseFormat: profile.plainFormat, quirks };
}

export function isPlain({ responseFormat, plainFormat, quirks }: SosProfile): boolean {
  return responseFormat === plainFormat && !quirks.mergeIntoArray;
}

/** A derived catalogue names a station after its procedure if the server names none. */
export function featureOf({ catalogue, quirks }: SosProfile, { feature, procedure }: Target): string | undefined {
  return quirks.stationIsProcedure || (catalogue === 'offerings' && feature === procedure) ? undefined : feature;
}

export function requestedProcedure({ quirks: { procedurePrefix = '' } }: SosProfile, procedure: string): string {
  return procedure.startsWith(procedurePrefix) ? procedure.slice(procedurePrefix.length) : procedure;
}

/** In seconds. What is configured holds for every phenomenon. */
export function periodOf({ periods, quirks }: SosProfile, phenomenon: string): number {
  if (!periods) return quirks.periodSeconds ?? 0;
  return Object.hasOwn(periods, phenomenon) ? (periods[phenomenon] as number) : 0;
}

/** SensorML 1.0.1 comes first, being what nearly every server stores. */
export function sensorFormatOf({ version, sensorFormats }: Capabilities): string {
  return (
    sensorFormats.find((format) => /sensorML\/1\.0\.1"?$/i.test(format)) ??
    sensorFormats.find((format) => /sensorML/i.test(format)) ??
    sensorFormats.find((format) => /observationProcess/.test(format)) ??
    (version === '2.0.0' ? 'http://www.opengis.net/sensorML/1.0.1' : 'text/xml;subtype="sensorML/1.0.1"')
  );
}
