import 'temporal-polyfill/global';
import { WeirError } from '../model/error.ts';

interface Command {
  run(args: string[]): Promise<void>;
}

/** Loaded on demand, so that a command pays only for its own dependencies. */
const COMMANDS: Record<string, { usage: string; load(): Promise<Command> }> = {
  dev: {
    usage: 'dev [--config FILE | --sos URL --wps URL] [--port N] [--state DIR]',
    load: () => import('./dev.ts'),
  },
  inspect: { usage: 'inspect FILE...', load: () => import('./inspect.ts') },
};

const [name = '', ...args] = process.argv.slice(2);
const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
if (command) {
  try {
    await (await command.load()).run(args);
  } catch (thrown) {
    const isExpected = thrown instanceof WeirError || (thrown instanceof Error && 'code' in thrown);
    console.error(`weir ${name}:`, isExpected ? thrown.message : thrown);
    process.exit(1);
  }
} else {
  console.error(['Usage:', ...Object.values(COMMANDS).map(({ usage }) => `  weir ${usage}`)].join('\n'));
  process.exit(name === '--help' ? 0 : 2);
}
