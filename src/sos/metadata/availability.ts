import type { Named } from '../../model/series-source.ts';
import { collapseSpace } from '../../model/text.ts';
import type { XmlElement } from '../../xml/element.ts';
import { detached, streamElements, type TextChunks } from '../../xml/stream.ts';
import type { ReadTime } from '../time.ts';
import { enlist, expectPayload, type Period, readPeriod, referenceOf } from './gml.ts';

/** Indexes into `names`, then the times. Only GDA 2.0 names the offering. */
type Row = [
  procedure: number,
  phenomenon: number,
  feature: number,
  offering: number | null,
  start: number | null,
  end: number | null,
];

/** A GetDataAvailability response in a form that stays small as JSON, however often a name is repeated. */
export interface Availability {
  names: Named[];
  rows: Row[];
  /** Members that lack a procedure, an observed property or a feature. */
  incomplete: number;
}

export interface AvailabilityMember {
  procedure: Named;
  phenomenon: Named;
  feature: Named;
  offering: Named | undefined;
  period: Period;
}

export async function readAvailability(chunks: TextChunks, readTime: ReadTime): Promise<Availability> {
  const availability: Availability = { names: [], rows: [], incomplete: 0 };
  const indexes = new Map<string, Map<string, number>>();
  const periods = new Map<string, Row>();
  const references: [Row, string][] = [];

  const indexOf = (member: XmlElement, role: string): number | null => {
    const property = member.first(role);
    const identifier = referenceOf(property);
    if (!identifier) return null;
    const known = indexes.get(role) ?? new Map<string, number>();
    indexes.set(role, known);
    if (!known.has(identifier)) {
      const title = collapseSpace(property?.attribute('title') ?? '');
      const named = detached(title && title !== identifier ? { identifier, label: title } : { identifier });
      known.set(named.identifier, availability.names.push(named) - 1);
    }
    return known.get(identifier) as number;
  };

  const root = await streamElements(chunks, (member) => {
    if (member.name !== 'dataAvailabilityMember') return false;
    const [procedure, phenomenon, feature] = ['procedure', 'observedProperty', 'featureOfInterest'].map((role) =>
      indexOf(member, role),
    );
    if (procedure == null || phenomenon == null || feature == null) {
      availability.incomplete++;
      return true;
    }
    const time = member.first('phenomenonTime');
    const { start = null, end = null } = readPeriod(time, readTime);
    const row: Row = [procedure, phenomenon, feature, indexOf(member, 'offering'), start, end];
    const id = time?.first('*')?.attribute('id');
    const href = time?.attribute('href');
    if (id) periods.set(detached(id), row);
    else if (href) references.push([row, detached(href.replace(/^#/, ''))]);
    enlist(availability.rows, row);
    return true;
  });
  expectPayload(root, /^GetDataAvailabilityResponse$/, 'a data availability');
  for (const [row, id] of references) {
    const [, , , , start = null, end = null] = periods.get(id) ?? [];
    row.splice(4, 2, start, end);
  }
  return availability;
}

export function* membersOf({ names, rows }: Availability): Generator<AvailabilityMember> {
  for (const [procedure, phenomenon, feature, offering, start, end] of rows) {
    yield {
      procedure: names[procedure] as Named,
      phenomenon: names[phenomenon] as Named,
      feature: names[feature] as Named,
      offering: names[offering ?? -1],
      period: { start: start ?? undefined, end: end ?? undefined },
    };
  }
}
