import { type Content, element, type Markup } from '../../src/xml/write.ts';
import { type Language, labelOf, type Phenomenon, type Procedure } from '../data/dataset.ts';
import { fieldName, quantity } from './encodings.ts';
import { invalid } from './exception.ts';
import { type Context, distinct } from './holdings.ts';
import { declare, documentOf, leaf, localisedName, type Pieces, reference } from './markup.ts';
import type { SosRequest } from './request.ts';

const SENSOR_ML_1 = 'http://www.opengis.net/sensorML/1.0.1';
export const SENSOR_ML_2 = 'http://www.opengis.net/sensorml/2.0';
export const SENSOR_FORMATS = [SENSOR_ML_1, SENSOR_ML_2];

interface Sensor {
  procedure: Procedure;
  children: Procedure[];
  phenomena: Phenomenon[];
  language: Language;
}

function identification({ procedure, language }: Sensor, version: 1 | 2): Markup {
  const name = labelOf(procedure.label, language);
  const identifiers = Object.entries({ uniqueID: procedure.id, longName: name, shortName: name }).map(
    ([key, value]) => {
      const definition = `urn:ogc:def:identifier:OGC:1.0:${key}`;
      const term = element(
        'sml:Term',
        { definition },
        version === 2 && leaf('sml:label', key),
        leaf('sml:value', value),
      );
      return element('sml:identifier', { name: version === 1 ? key : undefined }, term);
    },
  );
  return element('sml:identification', {}, element('sml:IdentifierList', {}, identifiers));
}

function outputList({ phenomena, language }: Sensor, version: 1 | 2): Markup {
  const outputs = phenomena.map((phenomenon) => {
    // SWE Common 1.0 has no label.
    const label = version === 2 ? labelOf(phenomenon.label, language) : undefined;
    return element('sml:output', { name: fieldName(phenomenon) }, quantity(phenomenon, label));
  });
  return element('sml:outputs', {}, element('sml:OutputList', {}, outputs));
}

function componentList({ children }: Sensor): Content {
  const components = children.map(({ id }, index) =>
    element('sml:component', { name: `component${index + 1}`, 'xlink:href': id, 'xlink:title': id }),
  );
  return components.length > 0 && element('sml:components', {}, element('sml:ComponentList', {}, components));
}

/** SensorML 1.0.1 has no element for a parent, so 52°North lists it among the capabilities. */
function parentCapability({ id }: Procedure): Markup {
  const text = element('swe:Text', { definition: 'parentProcedureID' }, leaf('swe:value', id));
  const record = element('swe:SimpleDataRecord', {}, element('swe:field', { name: 'parentProcedureID' }, text));
  return element('sml:capabilities', { name: 'parentProcedures' }, record);
}

function sensorMl1(sensor: Sensor): Markup {
  const { parent } = sensor.procedure;
  const system = element('sml:System', {}, [
    identification(sensor, 1),
    parent && parentCapability(parent),
    outputList(sensor, 1),
    componentList(sensor),
  ]);
  const attributes = { 'xmlns:sml': SENSOR_ML_1, 'xmlns:swe': 'http://www.opengis.net/swe/1.0.1', version: '1.0.1' };
  return element('sml:SensorML', attributes, element('sml:member', {}, system));
}

function sensorMl2(sensor: Sensor): Markup {
  const { procedure, language } = sensor;
  const { parent } = procedure;
  return element('sml:PhysicalSystem', { 'xmlns:sml': SENSOR_ML_2, ...declare('swe'), 'gml:id': 'system_1' }, [
    element('gml:identifier', { codeSpace: 'uniqueID' }, procedure.id),
    localisedName('gml:name', procedure, language),
    identification(sensor, 2),
    outputList(sensor, 2),
    // SensorML 2.0 wants the identifier, not a label, as this link's title.
    parent && reference('sml:attachedTo', { id: parent.id, label: parent.id }, language),
    componentList(sensor),
  ]);
}

export function describeSensor(request: SosRequest, { holdings }: Context): Pieces {
  const id = request.required('procedure');
  const format = request.required('procedureDescriptionFormat', SENSOR_FORMATS);
  const procedure = holdings.procedures.get(id);
  if (!procedure) throw invalid('procedure', id);
  const sensor: Sensor = {
    procedure,
    children: [...holdings.procedures.values()].filter(({ parent }) => parent?.id === id),
    phenomena: distinct(holdings.seriesOf('procedure', id).map(({ phenomenon }) => phenomenon)),
    language: request.language,
  };
  const data = element('swes:data', {}, format === SENSOR_ML_1 ? sensorMl1(sensor) : sensorMl2(sensor));
  return documentOf('swes:DescribeSensorResponse', declare('swes', 'gml', 'xlink'), [
    leaf('swes:procedureDescriptionFormat', format).xml,
    element('swes:description', {}, element('swes:SensorDescription', {}, data)).xml,
  ]);
}
