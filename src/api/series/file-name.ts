import type { Series } from '../../series/catalogue.ts';
import type { Labels } from '../labels.ts';

const MAX_LABEL_CHARACTERS = 60;

/** The `filename` parameters of `Content-Disposition`: the station and phenomenon, as far as the series share them. */
export function fileNameOf(all: readonly Series[], labels: Labels, extension: string): string {
  const shared = (['station', 'phenomenon'] as const).flatMap((kind) => {
    const [label, other] = new Set(all.map((series) => labels.of(series[kind])));
    return other === undefined && label ? words([...label].slice(0, MAX_LABEL_CHARACTERS).join('')) : [];
  });
  const name = shared.filter(Boolean).join('_');
  const ascii = name
    .replaceAll('ß', 'ss')
    .normalize('NFKD')
    .replace(/[^\w-]/g, '')
    .replace(/^[_-]+|[_-]+$/g, '');
  const plain = `filename="${ascii || 'timeseries'}.${extension}"`;
  return name === ascii ? plain : `${plain}; filename*=UTF-8''${encodeURIComponent(name)}.${extension}`;
}

/** Only letters and digits, which every file system takes. */
function words(label: string): string {
  return (label.normalize().match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).join('-');
}
