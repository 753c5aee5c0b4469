import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { HELP } from '../../../src/cli/help.ts';
import { runCommand, scratchFolder, WEIR } from '../../support/command.ts';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const weir = (...args) => runCommand([...WEIR, ...args], scratchFolder());

test.each(Object.keys(HELP))('weir %s has help, which the overview points to', async (name) => {
  expect(await weir(name, '--help')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(`^Usage: weir ${name} `),
  });
  expect((await weir('--help')).stdout).toContain(`\n  ${name} `);
});

test('--version', async () => {
  expect((await weir('--version')).stdout).toBe(`${manifest.version}\n`);
});

test.each([
  [['publish'], 'there is no command "publish"'],
  [['dev', '--prot', '1'], "Unknown option '--prot'"],
  [['dev', '--port', '80a'], '--port: "80a" is no port number'],
  [['dev', '--entry', 'none.ts'], '--entry: there is no file'],
  [['check', '--sos', 'localhost/sos'], '--sos: must be an http:// or https:// URL'],
  [['check', '--config', 'none.json'], 'none.json: there is no such file'],
  [['check', '--config', 'a.json', '--sos', 'http://localhost/'], 'Give either --config, or --sos and --wps'],
  [['check', '--point', '51,'], '--point: "51," is not a longitude and a latitude'],
  [['check'], 'No server is configured'],
  [['init'], 'Name the folder'],
])('weir %j is refused with the cause', async (args, cause) => {
  expect(await weir(...args)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(cause) });
});

test.each(['18.20.4', '20.20.2', '22.18.0'])('Node %s is told in one line that it is too old', async (version) => {
  const pretend = `data:text/javascript,Object.defineProperty(process.versions, 'node', { value: '${version}' })`;
  const { status, stderr } = await runCommand([process.execPath, '--import', pretend, manifest.bin.weir, 'dev'], '.');
  expect(status).toBe(1);
  expect(stderr).toMatch(new RegExp(`^weir needs Node ${manifest.engines.node.slice(2)} or later.*${version}.*\n$`));
});
