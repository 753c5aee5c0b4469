import type { WpsConfig } from '../config/wps.ts';
import { quote, unreadable } from '../model/error.ts';
import type { ProcessDescription, ServiceDescription } from '../model/process.ts';
import { isOutage } from '../upstream/errors.ts';
import type { Upstream } from '../upstream/upstream.ts';
import { type Address, Addresses } from './addresses.ts';
import { isPyWps, isSham, readCapabilities, type WpsCapabilities } from './capabilities.ts';
import { readDescriptions } from './documents.ts';
import { isGeoServer, withEastFirstBoxes } from './geoserver.ts';
import { parseWpsDocument, rootOf } from './parse.ts';
import { CAPABILITIES, processSubject, type WpsTraits, type WpsVersion } from './protocol.ts';
import { isZoo, lacksDefaultUnit, withDefaultUnitsOnly } from './zoo.ts';

/** The standard has a server pick the first that it supports. PyWPS picks the last, which is the one that works. */
const BOTH_VERSIONS = '2.0.0,1.0.0';

/** Asks a WPS what it offers, and notes what its maker needs. */
export class Descriptions {
  readonly #upstream: Upstream;
  readonly #settings: WpsConfig;
  readonly #addresses: Addresses;

  constructor(upstream: Upstream, settings: WpsConfig) {
    this.#upstream = upstream;
    this.#settings = settings;
    this.#addresses = new Addresses(upstream.endpoint.url);
  }

  list(): Promise<WpsCapabilities> {
    return this.#upstream.reportingFaults(this.#negotiate(), CAPABILITIES);
  }

  async #negotiate(): Promise<WpsCapabilities> {
    if (this.#settings.version) return this.#capabilities(this.#settings.version);
    try {
      return await this.#capabilities(BOTH_VERSIONS);
    } catch (thrown) {
      if (isOutage(thrown)) throw thrown;
      // Some servers cannot read a list of versions.
      return this.#capabilities('1.0.0')
        .catch(() => this.#capabilities('2.0.0'))
        .catch(() => Promise.reject(thrown));
    }
  }

  #capabilities(AcceptVersions: WpsVersion | typeof BOTH_VERSIONS): Promise<WpsCapabilities> {
    const request = { url: this.#addresses.kvp('GetCapabilities', { AcceptVersions }), subject: CAPABILITIES };
    return this.#upstream.read(request, async (response) => {
      const text = await response.text();
      const { root, mended } = parseWpsDocument(text);
      const capabilities = readCapabilities(root, mended);
      if (isSham(capabilities)) throw unreadable('Its WPS 2.0 does not work. Use version 1.0.0.');
      const makers = {
        isPyWps: isPyWps(text),
        isZoo: this.#settings.zooProject ?? (!isPyWps(text) && isZoo(text, response.headers, capabilities.processes)),
      };
      return { ...capabilities, native: { ...capabilities.native, ...makers } };
    });
  }

  async describe(
    identifier: string,
    { native, processes }: ServiceDescription<WpsTraits>,
  ): Promise<ProcessDescription<WpsTraits>> {
    const request = native?.postOnly?.includes('DescribeProcess')
      ? this.#addresses.posted('DescribeProcess', identifier)
      : { url: this.#addresses.kvp('DescribeProcess', { version: native?.version, identifier }) };
    const read = await this.#upstream.reportingFaults(
      this.#description(request, identifier),
      processSubject(identifier),
    );
    const { version } = read.native;
    const canDismiss = read.native.canDismiss || native?.canDismiss === true;
    let process: ProcessDescription<WpsTraits> = { ...read, native: { ...native, version, canDismiss } };
    if (native?.isZoo && version === '2.0.0') {
      const url = this.#addresses.kvp('DescribeProcess', { version: '1.0.0', identifier });
      const twin = lacksDefaultUnit(process) ? this.#description({ url }, identifier) : undefined;
      process = withDefaultUnitsOnly(process, await twin?.catch(() => undefined));
    }
    return (this.#settings.eastFirstBoxes ?? isGeoServer(processes)) ? withEastFirstBoxes(process) : process;
  }

  #description(address: Address, identifier: string): Promise<ProcessDescription & { native: WpsTraits }> {
    return this.#upstream.read({ ...address, subject: processSubject(identifier) }, async (response) => {
      const process = readDescriptions(await rootOf(response))?.find(({ id }) => id === identifier);
      if (!process?.native) throw unreadable(`The response does not describe the process ${quote(identifier)}.`);
      return { ...process, native: process.native };
    });
  }
}
