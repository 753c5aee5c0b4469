import { every } from '../../model/async.ts';
import { WeirError } from '../../model/error.ts';
import type { Endpoint } from '../../upstream/endpoint.ts';
import { adviceFor } from './advice.ts';

const LABEL_WIDTH = 10;
/** A terminal's progress line is rewritten; a log gets a new one each time. */
const PROGRESS_MILLISECONDS = process.stderr.isTTY ? 250 : 5000;
const CLEAR_LINE = '\r\x1b[K';

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? one : many}`;
}

/** The first few of a list. */
export function some(items: readonly string[], shown = 5): string {
  return items.slice(0, shown).join(', ') + (items.length > shown ? ` and ${items.length - shown} more` : '');
}

export function timeOf(timestamp: number): string {
  return new Date(timestamp).toISOString().replace(/(:00)?\.000Z$/, 'Z');
}

/** What `weir check` prints, one upstream after another. */
export class Report {
  /** The upstream under way, as weir.json has it, such as `sos[0]`. */
  field = '';
  readonly failures = new Set<string>();
  warnings = 0;
  readonly #warned = new Set<string>();
  #endpoint: Endpoint | undefined;

  begin(title: string, field: string, endpoint?: Endpoint): void {
    if (this.field) this.#print('');
    this.field = field;
    this.#endpoint = endpoint ?? this.#endpoint;
    this.#print(title);
  }

  fact(label: string, text: string): void {
    this.#print(`  ${label.padEnd(LABEL_WIDTH)} ${text}`);
  }

  warn(text: string): void {
    this.warnings++;
    this.fact('Warning', text);
  }

  /** For what holds of a host, which many upstreams may share. */
  warnOnce(text: string): void {
    if (!this.#warned.has(text)) this.warn(text);
    this.#warned.add(text);
  }

  fail(thrown: unknown, advice = adviceFor(WeirError.from(thrown), this.field)): void {
    const { message, status, details } = WeirError.from(thrown);
    this.failures.add(this.field);
    this.fact('FAILED', `${withoutUpstreamName(message)}${status === 500 ? ` ${details.detail}` : ''}`);
    if (advice) this.fact('To fix', advice);
  }

  end(verdict: string): void {
    this.#print('');
    this.#print(verdict);
  }

  /** Shows `state` on stderr for as long as the work takes. */
  async during<T>(state: () => string, work: Promise<T>): Promise<{ result: T; took: string }> {
    const start = performance.now();
    const seconds = (): number => (performance.now() - start) / 1000;
    const stopShowing = every(PROGRESS_MILLISECONDS, () => {
      const line = `  … ${state()}, ${Math.round(seconds())} s`;
      process.stderr.write(process.stderr.isTTY ? `${CLEAR_LINE}${line}` : `${line}\n`);
    });
    try {
      return { result: await work, took: `${seconds().toFixed(seconds() < 1 ? 2 : 1)} s` };
    } finally {
      stopShowing();
      if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
    }
  }

  /** Much of the text is a server's, which must neither steer the terminal nor give away a credential. */
  #print(line: string): void {
    process.stdout.write(`${(this.#endpoint?.redact(line) ?? line).replace(/\p{Cc}/gu, ' ')}\n`);
  }
}

export function withoutUpstreamName(message: string): string {
  return message.replace(/^(SOS|WPS|Coverage|Series API)( "[^"]*")?: /, '');
}
