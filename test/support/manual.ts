import { readdirSync, readFileSync } from 'node:fs';
import { expect, vi } from 'vitest';
import { runCommand } from './command.ts';

export const PAGES = [
  'README.md',
  'template/README.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

/** The guides that make a project, and are followed from their first example to their last. */
export const PROJECT_GUIDES = ['docs/running-a-gateway.md', 'docs/extending.md'];

/** The fenced blocks of a page. One whose first line is a comment with a path is that file. */
export function examplesIn(page) {
  return Array.from(readFileSync(page, 'utf8').matchAll(/^ *```(\w*)\n(.*?)^ *```$/gms), ([, language, text]) => ({
    page,
    language,
    text,
    file: /^\/\/ (\S+\.\w+)\n/.exec(text)?.[1],
  }));
}

/** The examples of all other pages. */
export const EXAMPLES = PAGES.filter((page) => !PROJECT_GUIDES.includes(page)).flatMap(examplesIn);

/** The commands of a `console` block, each with the output that is shown below it. */
export function stepsOf(session) {
  return session
    .split(/^\$ /m)
    .slice(1)
    .map((step) => {
      // A command goes on after a backslash, and inside quotes.
      const [command] = /^(?:'[^']*'|"[^"]*"|\\\n|.)*/.exec(step);
      return { command, shown: step.slice(command.length).trim() };
    });
}

/** In what a page shows, `…` stands for anything, and a line may be broken anywhere. */
function patternOf(shown) {
  const line = (text) => text.split('…').map(RegExp.escape).join('.*');
  return new RegExp(`^${shown.split(/\n */).map(line).join('\\s*')}\\s*$`, 's');
}

/** A reader's terminal: its folder and its variables last from one command to the next. */
export class Terminal {
  constructor(folder, variables = {}) {
    this.variables = { ...variables, PWD: folder };
  }

  get folder() {
    return this.variables.PWD;
  }

  async run(command) {
    const script = `${command}\nprintf '\\0'; env -0`;
    const { status, stdout, stderr } = await runCommand(['sh', '-aec', script], this.folder, this.variables);
    expect(status, `${command}\n${stdout}${stderr}`).toBe(0);
    const [printed, ...environment] = stdout.split('\0');
    this.variables = Object.fromEntries(environment.filter(Boolean).map((line) => line.split(/=(.*)/s, 2)));
    return printed;
  }

  async expectSession(session) {
    for (const { command, shown } of stepsOf(session)) {
      const check = async () => expect(await this.run(command), command).toMatch(patternOf(shown));
      // Like the reader, it asks again while the gateway restarts, reads a long span or runs a job.
      await (command.startsWith('curl') ? vi.waitFor(check, { timeout: 45_000, interval: 300 }) : check());
    }
  }
}
