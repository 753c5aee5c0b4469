import { inflateSync } from 'node:zlib';

/** The lines of text that a reader can select: glyphs are turned back into characters by their font's ToUnicode map. */
export function pdfLines(bytes) {
  const file = Buffer.from(bytes).toString('latin1');
  const objects = new Map([...file.matchAll(/(\d+) 0 obj\n(.*?)\nendobj/gs)].map(([, id, body]) => [id, body]));
  const streamOf = (id) =>
    inflateSync(Buffer.from(/stream\n(.*)\nendstream/s.exec(objects.get(id))[1], 'latin1')).toString('latin1');
  const charactersOf = (font) => {
    const map = streamOf(/ToUnicode (\d+)/.exec(objects.get(new RegExp(`/${font} (\\d+) 0 R`).exec(file)[1]))[1]);
    const targets = [...map.matchAll(/\[(.*?)\]/g)].flatMap(([, list]) => list.match(/<.*?>/g));
    return targets.map((hex) => Buffer.from(hex.replace(/\W/g, ''), 'hex').swap16().toString('utf16le'));
  };
  const pages = [...file.matchAll(/\/Contents (\d+)/g)].map(([, id]) => streamOf(id));
  return [...pages.join('').matchAll(/\/(F\d+) [\d.]+ Tf\n(.*?)ET/gs)].map(([, font, shown]) => {
    const characters = charactersOf(font);
    const glyphs = shown.match(/<\w+>/g).join('').match(/\w{4}/g);
    return glyphs
      .map((glyph) => characters[Number.parseInt(glyph, 16)])
      .join('')
      .trim();
  });
}
