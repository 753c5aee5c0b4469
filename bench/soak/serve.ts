import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { ROOT } from '../../scripts/stale.ts';
import { residentBytes } from '../measure.ts';
import type { Target } from './target.ts';

const MAX_HANG_SECONDS = 20;
/** In the order that `memory` gives them. */
export const PROCESSES = ['server', 'Miniflare', 'workerd'];

/** A process and those below it, from the top down. */
function family(pid: number): number[] {
  const lines = execFileSync('ps', ['-e', '-o', 'pid=,ppid='], { encoding: 'utf8' }).trim().split('\n');
  const pairs = lines.map((line) => line.trim().split(/\s+/).map(Number) as [pid: number, parent: number]);
  const below = (parent: number): number[] => [
    parent,
    ...pairs.filter((pair) => pair[1] === parent).flatMap(([child]) => below(child)),
  ];
  return below(pid);
}

/** `weir serve`. In turn, workerd is killed, then frozen, and then the process that runs it and the server are killed. */
export async function serveTarget(settings: object, folder: string, port = '0'): Promise<Target> {
  writeFileSync(join(folder, 'weir.json'), JSON.stringify(settings));
  const flags = ['--config', 'weir.json', '--state', 'state', '--port', port, '--no-rate-limits'];
  flags.push('--max-hang-seconds', String(MAX_HANG_SECONDS));
  const server = spawn(process.execPath, [join(ROOT, 'src/cli/main.ts'), 'serve', ...flags], {
    cwd: folder,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  process.once('exit', () => server.kill('SIGKILL'));
  const log = createInterface(server.stdout);
  let isRestartDue = false;
  // The server recovers from a crash or a deadlock, which would hide it.
  log.on('line', (line) => {
    if (!isRestartDue && /"event":"runtime-(died|hung)"/.test(line)) throw new Error(`Without a kill: ${line}`);
  });
  const logged = (event: string): Promise<{ url: string }> =>
    new Promise((resolve, reject) => {
      const listen = (line: string): void => {
        if (!line.includes(`"event":"${event}"`)) return;
        log.off('line', listen);
        resolve(JSON.parse(line));
      };
      log.on('line', listen);
      exited.then(([code]) => reject(new Error(`weir serve ended with ${code}.`)), reject);
    });
  const { url } = await logged('ready');
  const pid = server.pid as number;
  let kills = 0;
  const target: Target = {
    urls: [url],
    async kill() {
      const [, runtime, workerd] = family(pid);
      const victim = [workerd, workerd, runtime][kills];
      if (!victim) {
        server.kill('SIGKILL');
        await exited;
        return serveTarget(settings, folder, new URL(url).port);
      }
      isRestartDue = true;
      process.kill(victim, kills++ === 1 ? 'SIGSTOP' : 'SIGKILL');
      await logged('runtime-restarted');
      isRestartDue = false;
      return target;
    },
    memory: async () => family(pid).map((member) => residentBytes(member)),
    async stop() {
      server.kill('SIGTERM');
      const [code] = await exited;
      if (code !== 0) throw new Error(`weir serve ended with ${code}.`);
    },
  };
  return target;
}
