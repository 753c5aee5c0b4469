import { quote, unreadable } from '../model/error.ts';
import type { ServiceDescription } from '../model/process.ts';
import type { XmlElement } from '../xml/element.ts';
import { readSummary } from './parameters.ts';
import type { WpsTraits } from './protocol.ts';

const MAX_WARNINGS = 20;

export type WpsCapabilities = ServiceDescription<WpsTraits> & { native: WpsTraits };

export function isWpsCapabilities(root: XmlElement): boolean {
  const clues = [root.attribute('service'), root.textAt('ServiceIdentification/ServiceType'), root.namespace];
  return root.name === 'Capabilities' && (/wps/i.test(clues.join()) || root.first('ProcessOfferings') !== undefined);
}

/** Both versions: they differ only in where the processes are listed. */
export function readCapabilities(root: XmlElement, mended: string[] = []): WpsCapabilities {
  if (!isWpsCapabilities(root)) {
    throw unreadable(`The response is ${quote(root.qualifiedName)}, not the capabilities of a WPS.`);
  }
  const isSecond = root.attribute('version')?.startsWith('2') ?? root.first('Contents') !== undefined;
  const version = isSecond ? '2.0.0' : '1.0.0';
  const contact = root.first('ServiceProvider/ServiceContact');
  const operations = isSecond ? root.all('OperationsMetadata/Operation') : [];
  const namesOf = (some: XmlElement[]): string[] => some.flatMap((operation) => operation.attribute('name') ?? []);
  const postOnly = operations.filter(
    (operation) => operation.first('DCP/HTTP/Post') && !operation.first('DCP/HTTP/Get'),
  );
  const listed = [...root.all('ProcessOfferings/Process'), ...root.all('Contents/ProcessSummary')];
  const nameless = listed.filter((process) => !process.textAt('Identifier'));
  const warnings = [
    ...nameless.map(
      (process) =>
        `The process titled ${quote(process.proseAt('Title') ?? '')} has no identifier, and is left out. Give it one on the server.`,
    ),
    ...mended.map(
      (text) =>
        `The text ${quote(text)} is not valid XML, and was read as plain text. On the server, write < as &lt; and & as &amp;.`,
    ),
  ];
  return {
    title: root.proseAt('ServiceIdentification/Title'),
    abstract: root.proseAt('ServiceIdentification/Abstract'),
    contact: contact?.proseAt('IndividualName') ?? contact?.textAt('ContactInfo/Address/ElectronicMailAddress'),
    version,
    processes: listed.filter((process) => process.textAt('Identifier')).map((process) => readSummary(process)),
    warnings: warnings.length ? warnings.slice(0, MAX_WARNINGS) : undefined,
    native: { version, canDismiss: namesOf(operations).includes('Dismiss'), postOnly: namesOf(postOnly) },
  };
}

/** PyWPS 4 offers a 2.0 in which every process has the name of a template variable, and nothing else works. */
export function isSham({ processes }: WpsCapabilities): boolean {
  return processes.some(({ id }) => id === 'process.identifier');
}

/** Only a comment gives the maker away, so this needs the document's text. */
export function isPyWps(document: string): boolean {
  return /<!--\s*PyWPS 4\./.test(document.slice(0, 1024));
}
