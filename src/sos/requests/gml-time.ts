import type { TimeWindow } from '../../model/columns.ts';
import { type AttributeValues, element, type Markup } from '../../xml/write.ts';
import { isoTime } from './model.ts';

/** Without a fraction where there is none, since older servers cannot read one. */
export function shortTime(time: number): string {
  return isoTime(time).replace('.000Z', 'Z');
}

export function timePeriod({ start, end }: TimeWindow, attributes: AttributeValues = {}): Markup {
  return element(
    'gml:TimePeriod',
    attributes,
    element('gml:beginPosition', {}, shortTime(start)),
    element('gml:endPosition', {}, shortTime(end)),
  );
}

export function timeInstant(position: string, attributes: AttributeValues = {}): Markup {
  return element('gml:TimeInstant', attributes, element('gml:timePosition', {}, position));
}
