import 'temporal-polyfill/global';
import { WeirError } from '../model/error.ts';
import { HELP, OVERVIEW } from './help.ts';
import { ownManifest } from './own-package.ts';

type CommandName = keyof typeof HELP;

/** Loaded on demand, so that a command pays only for its own dependencies. */
const COMMANDS: Record<CommandName, () => Promise<{ run(args: string[]): Promise<void> }>> = {
  dev: () => import('./dev.ts'),
  serve: () => {
    // A reload while it loads must not end it, and needs nothing: the settings are read afterwards.
    process.on('SIGHUP', () => {});
    return import('./serve.ts');
  },
  init: () => import('./init.ts'),
  check: () => import('./check.ts'),
  inspect: () => import('./inspect.ts'),
};

/** `weir check URL` tries a running gateway, where `weir check` tries the servers in the settings. */
const load = (name: CommandName, [first = '-']: string[]): ReturnType<(typeof COMMANDS)[CommandName]> =>
  name === 'check' && !first.startsWith('-') ? import('./gateway-check/index.ts') : COMMANDS[name]();

const isCommand = (name = ''): name is CommandName => Object.hasOwn(COMMANDS, name);
const isHelp = (word: string): boolean => word === '--help' || word === '-h';

async function runCommand(name: CommandName, args: string[]): Promise<void> {
  try {
    await (await load(name, args)).run(args);
  } catch (thrown) {
    const code = thrown instanceof Error && 'code' in thrown ? String(thrown.code) : undefined;
    const isMisuse = code === 'Usage' || code?.startsWith('ERR_PARSE_ARGS');
    console.error(`weir ${name}:`, thrown instanceof WeirError || code ? (thrown as Error).message : thrown);
    if (isMisuse) console.error(`See \`weir ${name} --help\`.`);
    process.exit(isMisuse ? 2 : 1);
  }
}

// A reader such as `head` may leave before the end.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? undefined : 1));

const [name = 'help', ...args] = process.argv.slice(2);
const [topic = ''] = args;
if (isCommand(name)) {
  if (args.some(isHelp)) console.log(HELP[name]);
  else await runCommand(name, args);
} else if (name === 'help' || isHelp(name)) {
  console.log(isCommand(topic) ? HELP[topic] : OVERVIEW);
} else if (name === '--version' || name === '-v') {
  console.log(ownManifest().version);
} else {
  console.error(`weir: there is no command "${name}".\n\n${OVERVIEW}`);
  process.exitCode = 2;
}
