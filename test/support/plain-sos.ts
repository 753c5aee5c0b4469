import { parseXml } from '../../src/xml/parse.ts';
import { startServer } from './server.ts';
import { exceptionReport } from './sos.ts';

export const hour = (count) => Date.UTC(2024, 0, 1, count);
const iso = (count) => new Date(hour(count)).toISOString();
const NS = 'xmlns:xlink="http://www.w3.org/1999/xlink"';
const escaped = (text) => text.replaceAll('&', '&amp;');
const link = (name, id) => `<${name} xlink:href="${escaped(id)}"/>`;
const period = (from, to) =>
  `<TimePeriod><beginPosition>${iso(from)}</beginPosition><endPosition>${iso(to)}</endPosition></TimePeriod>`;
const distinct = (series, role) => [...new Set(series.map((each) => each[role]))];
const extentOf = (series) =>
  period(Math.min(...series.map(({ hours }) => hours[0])), Math.max(...series.map(({ hours }) => hours[1])));

/** A value for each hour of `hours`, both ends included: `base` plus the hour. */
export function plainSeries(procedure, phenomenon, feature, base, hours = [0, 9]) {
  return { offering: `all of ${procedure}`, procedure, phenomenon, feature, base, hours };
}

function offerings(series, version) {
  return [...Map.groupBy(series, ({ offering }) => offering)].map(([id, its]) => {
    const links = (name, role) => distinct(its, role).map((each) => link(name, each));
    const [name, ...properties] =
      version === '2.0.0'
        ? ['identifier', ...links('observableProperty', 'phenomenon')]
        : ['name', ...links('observedProperty', 'phenomenon'), ...links('featureOfInterest', 'feature')];
    return `<ObservationOffering><${name}>${escaped(id)}</${name}>${links('procedure', 'procedure').join('')}
      ${properties.join('')}<phenomenonTime>${extentOf(its)}</phenomenonTime></ObservationOffering>`;
  });
}

export function measurements({ procedure, phenomenon, feature, uom = 'm' }, values) {
  return values
    .map(
      ([time, value]) => `<member><Observation><samplingTime><TimeInstant><timePosition>${time}</timePosition>
        </TimeInstant></samplingTime>${link('procedure', procedure)}${link('observedProperty', phenomenon)}
        ${link('featureOfInterest', feature)}<result uom="${uom}">${value}</result></Observation></member>`,
    )
    .join('');
}

function parametersOf({ url, body }) {
  if (!body) return Object.fromEntries(url.searchParams);
  const root = parseXml(body);
  const request = root.first('Body/*') ?? root;
  const text = (name) => request.descendants(name)[0]?.text;
  return {
    ...Object.fromEntries(request.children().map(({ name, text }) => [name, text])),
    request: request.name,
    featureOfInterest: text('ObjectID') ?? text('featureOfInterest'),
    eventTime: text('beginPosition') && `${text('beginPosition')}/${text('endPosition')}`,
  };
}

/**
 * A SOS with no more than it needs. `ignores` lists filters (`time` and the roles), `write` renders one series' values,
 * and `intercept` may answer any request itself. `lists` says how many entries of a list count: `all`, `first` or a number.
 * An answer is cut off at `cutAt` values, and refused beyond `refuseAt`. `head` and `parameters` go into the capabilities.
 */
export function startPlainSos(series, options = {}) {
  const { version = '2.0.0', operations = [], ignores = [], write = measurements, intercept } = options;
  const dcp = options.dcp ?? '<Get/>';
  const entriesOf = (id) =>
    options.lists ? id.split(',').slice(0, { all: Infinity, first: 1 }[options.lists] ?? options.lists) : [id];
  const answers = {
    GetCapabilities:
      () => `<Capabilities version="${version}" ${NS}>${options.head ?? ''}<OperationsMetadata>${options.parameters ?? ''}
      ${(dcp ? ['GetObservation', ...operations] : []).map((name) => `<Operation name="${name}"><DCP><HTTP>${dcp}</HTTP></DCP></Operation>`).join('')}
      </OperationsMetadata><Contents>${offerings(options.listed ?? series, version).join('')}</Contents></Capabilities>`,
    GetDataAvailability: () =>
      `<GetDataAvailabilityResponse ${NS}>${series
        .map(
          (each) => `<dataAvailabilityMember>${link('procedure', each.procedure)}
            ${link('observedProperty', each.phenomenon)}${link('featureOfInterest', each.feature)}
            <phenomenonTime>${extentOf([each])}</phenomenonTime></dataAvailabilityMember>`,
        )
        .join('')}</GetDataAvailabilityResponse>`,
    GetObservation({ offering, procedure, observedProperty, featureOfInterest, temporalFilter, eventTime }) {
      const filters = { offering, procedure, phenomenon: observedProperty, feature: featureOfInterest };
      const [from, to] = (eventTime ?? temporalFilter.split(',')[1]).split('/').map(Date.parse);
      const matching = series.filter((each) =>
        Object.entries(filters).every(
          ([role, id]) => !id || ignores.includes(role) || entriesOf(id).includes(each[role]),
        ),
      );
      let left = options.cutAt ?? options.refuseAt ?? Number.POSITIVE_INFINITY;
      const members = matching.map((each) => {
        const [first, last] = each.hours;
        const values = Array.from({ length: last - first + 1 }, (_, index) => first + index)
          .filter((count) => ignores.includes('time') || (from < hour(count) && hour(count) < to))
          .map((count) => [iso(count), each.base + count]);
        const kept = values.slice(0, Math.max(0, left));
        left -= values.length;
        return kept.length ? write(each, kept) : '';
      });
      if (options.refuseAt && left < 0) return exceptionReport('ResponseExceedsSizeLimit', 'Too much.');
      return `<ObservationCollection ${NS}>${members.join('')}</ObservationCollection>`;
    },
  };
  return startServer((request, response) => {
    const parameters = parametersOf(request);
    const isKnown = ['GetCapabilities', 'GetObservation', ...operations].includes(parameters.request);
    response.end(
      intercept?.(parameters, request) ??
        (isKnown ? answers[parameters.request]?.(parameters) : undefined) ??
        exceptionReport('NoApplicableCode', 'Something went wrong.'),
    );
  });
}
