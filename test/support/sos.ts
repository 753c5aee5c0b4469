import { configSchema } from '../../src/config/schema.ts';
import { SosSource } from '../../src/sos/source.ts';

/** A SosSource in Node, with a harvester that insists on what the real one needs: unique, unnested steps of JSON. */
export function sosAt(url, settings = {}, rest = {}) {
  const config = { ...configSchema.parse({ sos: [{ id: 'test', url, ...settings }], ...rest }), secrets: [] };
  const source = new SosSource(config.sos[0], config);
  return {
    source,
    async harvest(previous = [], previousProfile = undefined) {
      const names = new Set();
      const catalogue = await source.catalogue({
        previous,
        previousProfile,
        async step(name, work) {
          if (names.has(name)) throw new Error(`Two steps are named ${name}`);
          names.add(name);
          return JSON.parse(JSON.stringify({ value: await work() })).value;
        },
      });
      const profile = JSON.parse(JSON.stringify(catalogue.profile));
      return {
        ...catalogue,
        keys: catalogue.series.map((series) =>
          ['offering', 'procedure', 'phenomenon', 'feature'].map((role) => series[role].identifier).join(' | '),
        ),
        async values(series, start, end) {
          const { columns } = await source.values({ series, profile, window: { start, end } });
          return Array.from(columns.times, (time, index) => [time, columns.values[index]]);
        },
      };
    },
  };
}

export function exceptionReport(code, text, locator = '') {
  return `<ows:ExceptionReport xmlns:ows="http://www.opengis.net/ows/1.1" version="2.0.0">
    <ows:Exception exceptionCode="${code}" locator="${locator}"><ows:ExceptionText>${text}</ows:ExceptionText></ows:Exception>
  </ows:ExceptionReport>`;
}
