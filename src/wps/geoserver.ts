import type { OutputDescription, ProcessDescription, ProcessSummary } from '../model/process.ts';

/** Its title and keywords are the operator's, but the prefixes of its processes are its own. */
export function isGeoServer(processes: ProcessSummary[]): boolean {
  return processes.some(({ id }) => /^(gs|gt|JTS|geo|vec|ras):[A-Za-z]/.test(id));
}

/** GeoServer declares `EPSG:4326` for every box, takes any system, and reads such short names easting first. */
export function withEastFirstBoxes<Native>(process: ProcessDescription<Native>): ProcessDescription<Native> {
  const marked = <T extends OutputDescription>(parameter: T): T =>
    parameter.kind === 'bbox' ? { ...parameter, isEastFirst: true } : parameter;
  return { ...process, inputs: process.inputs.map(marked), outputs: process.outputs.map(marked) };
}

/** WPS 1.0.0 cannot cancel a run, but GeoServer can, by a request like that for the status. */
export function dismissUrlOf(statusLocation: string): string | undefined {
  const url = statusLocation.replace(/(?<=[?&]request=)GetExecutionStatus(?=&|$)/i, 'Dismiss');
  return url === statusLocation ? undefined : url;
}
