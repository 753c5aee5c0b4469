import { element, xmlDocument } from '../../xml/write.ts';

/** The attributes of every request's root. */
export const REQUEST_ROOT = {
  'xmlns:wps': 'http://www.opengis.net/wps/2.0',
  'xmlns:ows': 'http://www.opengis.net/ows/2.0',
  service: 'WPS',
  version: '2.0.0',
};

export type Operation = 'DescribeProcess' | 'GetStatus' | 'GetResult' | 'Dismiss';

/** A request about one process or one job, for a server that does not take it as KVP. */
export function writeRequest(operation: Operation, id: string): string {
  const subject = element(operation === 'DescribeProcess' ? 'ows:Identifier' : 'wps:JobID', {}, id);
  return xmlDocument(element(`wps:${operation}`, REQUEST_ROOT, subject));
}
