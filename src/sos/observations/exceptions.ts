import type { XmlElement } from '../../xml/element.ts';
import { payloadOrThrow } from '../../xml/ows.ts';

/** 52°North writes an exception wherever its answer has got to, so that what came before looks like all there is. */
export function throwIfException(element: XmlElement): void {
  if (element.name === 'ExceptionReport') payloadOrThrow(element);
}
