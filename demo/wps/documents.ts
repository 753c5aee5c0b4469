import { type Content, element, type Markup } from '../../src/xml/write.ts';
import type { Job } from './jobs.ts';
import { DEFAULT_CRS, type Parameter, type Process, type Refusal, WPS_NAMESPACE } from './process.ts';

const NAMESPACES = {
  'xmlns:wps': WPS_NAMESPACE,
  'xmlns:ows': 'http://www.opengis.net/ows/2.0',
  'xmlns:xlink': 'http://www.w3.org/1999/xlink',
};
const OPERATIONS = ['GetCapabilities', 'DescribeProcess', 'Execute', 'GetStatus', 'GetResult', 'Dismiss'];

const wps = (name: string, ...content: Content[]): Markup => element(`wps:${name}`, {}, content);
const ows = (name: string, ...content: Content[]): Markup => element(`ows:${name}`, {}, content);

function naming({ id, title, abstract }: { id: string; title: string; abstract?: string }): Content {
  return [ows('Title', title), abstract && ows('Abstract', abstract), ows('Identifier', id)];
}

function offer({ mode }: Process): Record<string, string> {
  const modes = mode ? `${mode}-execute` : 'sync-execute async-execute';
  return { processVersion: '1.0.0', jobControlOptions: `${modes} dismiss`, outputTransmission: 'value reference' };
}

export function capabilities(endpoint: string, processes: readonly Process[]): Markup {
  const operation = (name: string): Markup => {
    const method = element(name === 'Execute' ? 'ows:Post' : 'ows:Get', { 'xlink:href': endpoint });
    return element('ows:Operation', { name }, ows('DCP', ows('HTTP', method)));
  };
  return element(
    'wps:Capabilities',
    { ...NAMESPACES, service: 'WPS', version: '2.0.0' },
    ows(
      'ServiceIdentification',
      ows('Title', 'Demo processes'),
      ows('Abstract', 'Small processes for trying a WPS client.'),
      ows('ServiceType', 'OGC:WPS'),
      ows('ServiceTypeVersion', '2.0.0'),
    ),
    ows('ServiceProvider', ows('ProviderName', 'Weir demo'), ows('ServiceContact')),
    ows('OperationsMetadata', OPERATIONS.map(operation)),
    wps(
      'Contents',
      processes.map((process) => element('wps:ProcessSummary', offer(process), naming(process))),
    ),
  );
}

function dataDescription({ type, allowedValues, defaultValue }: Parameter): Markup {
  const formats = (...mediaTypes: string[]): Markup[] =>
    mediaTypes.map((mimeType, index) => element('wps:Format', { default: index ? undefined : true, mimeType }));
  if (Array.isArray(type)) return wps('ComplexData', formats(...type));
  if (type === 'box') {
    return wps('BoundingBoxData', formats('text/xml'), element('wps:SupportedCRS', { default: true }, DEFAULT_CRS));
  }
  const values = allowedValues?.map((value) => ows('Value', value));
  const domain = [
    values ? ows('AllowedValues', values) : ows('AnyValue'),
    element('ows:DataType', { 'ows:reference': `http://www.w3.org/2001/XMLSchema#${type}` }, type),
    defaultValue !== undefined && ows('DefaultValue', defaultValue),
  ];
  return wps('LiteralData', formats('text/plain', 'text/xml'), element('LiteralDataDomain', { default: true }, domain));
}

export function processOfferings(processes: readonly Process[]): Markup {
  const input = (parameter: Parameter): Markup => {
    const { minOccurs = 1, maxOccurs = 1 } = parameter;
    return element('wps:Input', { minOccurs, maxOccurs }, naming(parameter), dataDescription(parameter));
  };
  const output = (parameter: Parameter): Markup => wps('Output', naming(parameter), dataDescription(parameter));
  const offerings = processes.map((process) => {
    const parts = [naming(process), process.inputs.map(input), process.outputs.map(output)];
    return element('wps:ProcessOffering', offer(process), wps('Process', parts));
  });
  return element('wps:ProcessOfferings', NAMESPACES, offerings);
}

export function statusInfo({ id, status, percent }: Job): Markup {
  const progress = status === 'Running' && percent !== undefined && wps('PercentCompleted', percent);
  return element('wps:StatusInfo', NAMESPACES, wps('JobID', id), wps('Status', status), progress);
}

function data({ type }: Parameter, value: string | Uint8Array): Markup {
  if (typeof value !== 'string') {
    return element('wps:Data', { mimeType: type[0], encoding: 'base64' }, Buffer.from(value).toString('base64'));
  }
  if (Array.isArray(type)) return element('wps:Data', { mimeType: type[0] }, value);
  if (type !== 'box') return element('wps:Data', { mimeType: 'text/xml' }, wps('LiteralValue', value));
  const [a, b, c, d, crs] = value.split(',');
  const corners = [ows('LowerCorner', `${a} ${b}`), ows('UpperCorner', `${c} ${d}`)];
  return element('wps:Data', { mimeType: 'text/xml' }, element('ows:BoundingBox', { crs, dimensions: 2 }, corners));
}

export function mediaTypeOf({ type }: Parameter): string {
  return (Array.isArray(type) && type[0]) || 'text/plain';
}

export function result(endpoint: string, job: Job): Markup {
  const outputs = job.order.outputs.map(({ parameter, asReference }) => {
    const href = `${endpoint}/results/${job.id}/${parameter.id}`;
    const content = asReference
      ? element('wps:Reference', { 'xlink:href': href, mimeType: mediaTypeOf(parameter) })
      : data(parameter, job.outputs[parameter.id] ?? '');
    return element('wps:Output', { id: parameter.id }, content);
  });
  return element('wps:Result', NAMESPACES, wps('JobID', job.id), outputs);
}

export function exceptionReport({ code, locator, message }: Refusal): Markup {
  const exception = element('ows:Exception', { exceptionCode: code, locator }, ows('ExceptionText', message));
  return element('ows:ExceptionReport', { ...NAMESPACES, version: '2.0.0' }, exception);
}
