import type { XmlElement } from '../../xml/element.ts';
import type { Marker } from './marks.ts';

/** One member of a SWE Common record. Nested records are flattened, unless they are optional. */
export interface Field {
  name: string;
  /** The names from its record down to itself. */
  path: string[];
  role:
    | 'time'
    | 'start'
    | 'end'
    | 'resultTime'
    | 'feature'
    | 'level'
    | 'sensor'
    | 'value'
    | 'choice'
    | 'group'
    | 'other';
  component: XmlElement | undefined;
  definition: string | undefined;
  uom: string | undefined;
  nonNumeric: string | undefined;
  /** The value that is written into the description itself. */
  inline: string | undefined;
  /** In text, `Y` or `N` comes first and says whether the value follows. */
  isOptional: boolean;
  isRange: boolean;
  /** What each of the tokens is that follow the value to give its quality. */
  qualityTokens: Marker[];
  /** Set if it says something about the row's values. */
  marker?: Marker | undefined;
  /** Whether that is about one of them only, which lists it in `markedBy`. */
  isAboutOne?: boolean;
  markedBy: Field[];
  /** For a choice: the fields of each item, by its name. */
  items?: Map<string, Field[]>;
  /** For an optional record. */
  members?: Field[];
}
