import { sampleAt, sortColumns } from '../model/columns.ts';
import { selectSeries } from './observations/index.ts';
export interface Target {
  offering: string;
  procedure: string;
  phenomenon: string;
  feature?: string | undefined;
}
export class Answer {
  all;
  target;
  count;
  constructor(all: any[], target: Target, _p: unknown) {
    this.all = all;
    this.target = target;
    this.count = all.reduce((n, s) => n + s.columns.times.length, 0);
  }
  select() {
    const s = selectSeries(this.all, { ...this.target, observedProperty: this.target.phenomenon });
    return s && { ...s, periodMilliseconds: s.longestPeriod };
  }
  sightings() {
    return (this.target.feature ? [this.select()].filter(Boolean) : this.all).map((s) => ({
      procedure: s.procedure,
      feature: s.feature,
      uom: s.uom,
      periodMilliseconds: s.longestPeriod,
      first: sampleAt(sortColumns(s.columns), 0),
      last: sampleAt(sortColumns(s.columns), -1),
    }));
  }
}
