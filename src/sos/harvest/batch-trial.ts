import { NO_COLUMNS, type TimeWindow } from '../../model/columns.ts';
import { DAY, HOUR } from '../../model/durations.ts';
import { fingerprintOf } from '../answer.ts';
import {
  type BatchForm,
  batchesOf,
  FILTERS,
  type FilterName,
  filtersOf,
  lengthOf,
  type Planned,
  planBatches,
} from '../batches/plan.ts';
import { type Member, memberOf } from '../batches/read.ts';
import { splitAnswer } from '../batches/split.ts';
import { featureOf } from '../profile.ts';
import { candidateForms } from './batch-forms.ts';
import type { HarvestContext } from './context.ts';
import { learnFrom } from './prober.ts';
import type { RequestGroup } from './request-group.ts';

/** Longer than a round of following asks for, so that the trial's answer is the longer one. */
const TRIAL_SPAN = 4 * HOUR;
const MAX_REQUESTS = 60;
const SERIES_PER_REQUEST = 100;
/** A form that failed is left alone for this long. */
const RETRY_AFTER = DAY;

/** Finds the ways of asking for many series at once that give the same as asking for each. */
export async function tryBatches(context: HarvestContext): Promise<void> {
  const { draft, profile, previousProfile, observations } = context;
  const { quirks, probes } = observations.client.settings;
  const members = draft.series.map(memberOf);
  if (quirks.noBatches || members.length < 2) return;
  const { forms, apart } = candidateForms(context, members);
  const trial = new Trial(context, members, new Set(apart), probes.ends ? MAX_REQUESTS : 0);
  const working: BatchForm[] = [];
  const requestsWith = (some: BatchForm[]): number =>
    planBatches(members, { forms: some, apart }).reduce((sum, batch) => sum + 1 - batch.members.length, members.length);

  const earlier = previousProfile?.batching?.failed;
  const remembered = earlier && context.now - earlier.at < RETRY_AFTER ? earlier : undefined;
  const failed = [...(remembered?.forms ?? [])];

  let needed = members.length;
  for (const form of forms) {
    if (needed <= Math.ceil(members.length / SERIES_PER_REQUEST / 2)) break;
    // Lists are worth a trial even beside a form that brings everything in fewer requests.
    const rivals = form.brings ? working : working.filter(({ brings }) => !brings);
    if (requestsWith([form]) >= requestsWith(rivals)) continue;
    if (failed.includes(nameOf(form))) continue;
    const verdict = await trial.of(form);
    if (!verdict) failed.push(nameOf(form));
    const before = previousProfile?.batching?.forms.find((each) => nameOf(each) === nameOf(form));
    const kept = verdict === 'untried' ? before && { ...before, brings: form.brings } : verdict;
    if (kept) working.push(kept);
    needed = requestsWith(working);
  }
  const longestAnswer = roundedDown(trial.longestAnswer) || previousProfile?.batching?.longestAnswer || 0;
  profile.batching = { forms: working, longestAnswer, apart: working.length ? apart : [] };
  if (failed.length) profile.batching.failed = { at: remembered?.at ?? context.now, forms: failed };
}

function nameOf({ binding, lists, shared, network }: BatchForm): string {
  return `${binding}: lists of ${lists.join() || 'nothing'}, one ${shared.join() || 'request'} ${network ?? ''}`.trim();
}

/** To three binary digits: a value more or less must not make the catalogue look changed. */
function roundedDown(count: number): number {
  const unit = 2 ** Math.max(0, Math.floor(Math.log2(count)) - 2);
  return count - (count % unit);
}

class Trial {
  longestAnswer = 0;
  readonly #context: HarvestContext;
  readonly #apart: ReadonlySet<string>;
  readonly #requests: RequestGroup;
  /** The series that have values in the window, as far as the lists say. */
  readonly #samples: Member[];
  readonly #window: TimeWindow;
  readonly #varying: FilterName[];
  readonly #singles = new Map<Member, string | undefined>();
  #count = 0;

  constructor(context: HarvestContext, members: Member[], apart: ReadonlySet<string>, budget: number) {
    this.#context = context;
    this.#apart = apart;
    this.#requests = context.requestGroup('trial of batches', budget);
    const numeric = members.filter(({ series }) => !series.nonNumeric);
    const periodOf = ({ series }: Member) => context.draft.periodOf(series);
    const endOf = (member: Member): number => member.series.lastValue?.timestamp ?? periodOf(member).end ?? context.now;
    const covering = (end: number): Member[] =>
      numeric.filter((each) => endOf(each) > end - TRIAL_SPAN && (periodOf(each).start ?? end) <= end);
    const ends = Float64Array.from(numeric, endOf).sort();
    const [best] = [1, 0.75, 0.5, 0.25, 0]
      .map((rank) => ends[Math.floor(rank * (ends.length - 1))] ?? context.now)
      .map((end) => ({ end, samples: covering(end) }))
      .sort((a, b) => b.samples.length - a.samples.length);
    const { end = context.now, samples = [] } = best ?? {};
    this.#samples = samples;
    this.#varying = FILTERS.filter((name) => varies(members, name));
    this.#window = { start: end - Math.min(TRIAL_SPAN, context.observations.longestWindow(context.profile)), end };
  }

  /** The form with the size at which it works; nothing if it fails. */
  async of(proposed: BatchForm): Promise<BatchForm | 'untried' | undefined> {
    for (let form = proposed, isFirst = true; ; isFirst = false) {
      const variety = ({ members }: Planned<Member>): number =>
        form.lists.filter((name) => varies(members, name)).length;
      const [batch] = batchesOf(this.#samples, form, this.#apart).sort(
        (a, b) => variety(b) - variety(a) || b.members.length - a.members.length,
      );
      if (!batch || batch.members.length < 2) return isFirst ? 'untried' : undefined;
      const filters = filtersOf(batch);
      const length = lengthOf(form.lists.flatMap((name) => filters[name] ?? []));
      const verdict = await this.#compare(batch);
      if (verdict === 'untried') return verdict;
      if (verdict === 'same') return isFirst ? form : { ...form, maxLength: length };
      const few = spread(batch);
      if (form.brings || few.length === batch.members.length) return undefined;
      // If a few do no better, it is not the size that is wrong.
      const small = isFirst ? await this.#compare({ ...batch, members: few }) : 'same';
      if (small !== 'same') return small === 'untried' ? small : undefined;
      form = { ...form, maxSeries: Math.ceil(batch.members.length / 2), maxLength: Math.ceil(length * 0.6) };
    }
  }

  async #compare(batch: Planned<Member>): Promise<'same' | 'differs' | 'untried'> {
    const { observations, profile } = this.#context;
    const window = this.#window;
    const reply = await this.#requests.optional(this.#count++, async () => {
      const answer = await observations.askBatch(profile, batch, window);
      const prints = splitAnswer(answer, batch, profile).map((part) => part?.fingerprint(window) ?? null);
      return { count: answer.count, prints };
    });
    if (!reply) return 'untried';
    // A request that is too large may well end in a timeout or a crash; one that worked before has met a passing fault.
    if (!reply.ok && reply.isOutage && this.#context.previousProfile?.batching?.forms.length) return 'untried';
    if (!reply.ok || reply.value.count >= (profile.quirks.maxValues ?? Number.POSITIVE_INFINITY)) return 'differs';
    const { count, prints } = reply.value;
    const empty = fingerprintOf(NO_COLUMNS);
    const printOf = new Map(batch.members.map((member, index) => [member, prints[index]]));
    const answered = batch.members.filter((member) => printOf.get(member));
    if (answered.length <= batch.members.length / 2) return 'differs';
    const absent = answered.filter((member) => printOf.get(member) === empty);
    let isProven = false;
    for (const member of new Set([
      ...spread({ ...batch, members: answered }),
      ...absent.slice(0, 1),
      ...absent.slice(-1),
    ])) {
      const single = await this.#single(member);
      if (single === undefined) continue;
      if (single !== printOf.get(member)) return 'differs';
      isProven ||= single !== empty;
    }
    const present = answered.filter((member) => printOf.get(member) !== empty);
    // A list that had only one entry with values has not shown that its others count.
    const isShown = (name: FilterName): boolean => varies(present, name) || !this.#varying.includes(name);
    if (!isProven || present.length < 2 || !batch.form.lists.every(isShown)) return 'untried';
    this.longestAnswer = Math.max(this.longestAnswer, count);
    return 'same';
  }

  async #single(member: Member): Promise<string | undefined> {
    const { observations, profile, naming } = this.#context;
    if (!this.#singles.has(member)) {
      const reply = await this.#requests.optional(this.#count++, async () => {
        const answer = await observations.ask(profile, member, this.#window, { naming });
        return { print: answer.fingerprint(this.#window), seen: answer.findings(!!featureOf(profile, member)) };
      });
      const { print, seen = [] } = reply?.ok ? reply.value : {};
      if (seen[0]) {
        this.#context.learnNaming(member, seen[0]);
        learnFrom(this.#context, member, seen[0]);
      }
      this.#singles.set(member, print);
    }
    return this.#singles.get(member);
  }
}

function varies(members: Member[], name: FilterName): boolean {
  return members.some((each) => each[name] !== members[0]?.[name]);
}

/** The first and the last, which limits cut off, and for each list one that is not in its first entry. */
function spread({ form, members }: Planned<Member>): Member[] {
  const [first, last] = [members[0], members.at(-1)] as [Member, Member];
  const others = form.lists.flatMap((name) =>
    last[name] === first[name] ? (members.findLast((each) => each[name] !== first[name]) ?? []) : [],
  );
  return [...new Set([first, ...others, last])];
}
