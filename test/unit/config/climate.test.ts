import { expect, test } from 'vitest';
import { loadConfig } from '../../../src/config/load.ts';

const url = 'https://tds.example/ncss/grid/tas.nc';

test.each([
  [`${url}/pointDataset.html`, url, 'ncss'],
  [`${url}?var=tas&latitude=1&longitude=2&time_start=2000&accept=csv&token=t`, `${url}?token=t`, 'ncss'],
  ['https://edr.example/collections/c/position?coords=POINT(1 2)&f=json', 'https://edr.example/collections/c', 'edr'],
])('a coverage needs only an id and a URL such as %s', (pasted, expected, type) => {
  const { coverages } = loadConfig({ coverages: [{ id: 'tas', url: pasted }] });
  expect(coverages).toMatchObject([{ url: expected, type, variable: 'tas' }]);
});

test.each([
  [{ id: 'b' }, 'coverages[1].id: "b" is used twice'],
  [{ lowerBound: 'c' }, 'coverages[0].lowerBound: there is no coverage "c"'],
  [{ upperBound: 'a' }, 'coverages[0].upperBound: must name another coverage'],
  [{ related: ['b', 'b'] }, 'coverages[0].related[1]: "b" is listed twice'],
  [{ related: ['c'] }, 'coverages[0].related[0]: there is no coverage "c"'],
  [{ id: 'a.png' }, 'coverages[0].id: must not end in .png'],
  [{ lowerbound: 'b' }, 'did you mean "lowerBound"'],
  [{ related: 'b' }, 'coverages[0].related: '],
])('%j is refused at start-up', (fields, problem) => {
  expect(() =>
    loadConfig({
      coverages: [
        { id: 'a', url, ...fields },
        { id: 'b', url },
      ],
    }),
  ).toThrow(problem);
});
