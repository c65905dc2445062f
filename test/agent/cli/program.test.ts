import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { toHex } from '../../../codec/text/hex.ts';
import { fromOctets } from '../../../codec/text/octets.ts';
import { moduleMake } from '../../../mibs/generated/ntcip1201.ts';
import { sysLocation, sysName } from '../../../mibs/generated/system.ts';
import { scratchFolder, start } from '../../support/programs.ts';
import { askUdp, talkTcp } from '../peers.ts';
import { at, bind, readReply, snmpRequest, word } from '../rig.ts';
import { startAgent } from './start.ts';

const UDP = ['--listen', 'udp://127.0.0.1:0'];
const SIGN = ['--device', 'sign', ...UDP];
const ask = async (port: number, type: string, items, how?) =>
  readReply(await askUdp(port, snmpRequest(type, items, how)));
const textOf = async (port: number, oid: string, how?) => fromOctets((await ask(port, 'get', [oid], how)).values[0]);

function saved(name: string, contents: string, mode?: number) {
  const file = join(scratchFolder(), name);
  writeFileSync(file, contents, { mode });
  return file;
}

it.each(['signal', 'sign', 'weather'])('runs a %s on several links at once', async (device) => {
  const agent = startAgent(['--device', device, ...UDP, '--listen', 'pmpp+tcp://127.0.0.1:0?drop=1']);
  const [udp, tcp] = await agent.ports();
  expect(toHex(await askUdp(udp, '81'))).toBe('E10200');
  expect(await talkTcp(tcp).ask('7E 05 33 E7 72 7E', 6)).toBe('7E 05 13 E5 53 7E');
  expect(await agent.stop()).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^\w+ listening on .*\n$/),
    stderr: '',
  });
});

it.each([
  [[], /--device/],
  [['--device', 'sign'], /--listen/],
  [['--device', 'ramp', ...UDP], /signal or sign or weather/],
  [[...SIGN, '--colour'], /Unknown option '--colour'/],
  [[...SIGN, '--count', '10001'], /1 to 10000/],
  [[...SIGN, '--speed', '0'], /above 0/],
  [[...SIGN, '--state', ''], /needs a value/],
  [[...SIGN, '--event-log', 'events.csv'], /only a signal/],
  [[...SIGN, '--config', 'absent.yaml'], /absent.yaml: no such file/],
  [[...SIGN, '--backend', 'absent.mjs'], /absent.mjs: no such file/],
  [[...SIGN, '--listen', 'pmpp+udp://127.0.0.1:0?group=1'], /needs a drop/],
  [[...SIGN, '--listen', 'pmpp+udp://127.0.0.1:0?drop=8191', '--count', '2'], /past drop 8191/],
])('exits with 2 for %j', async (args, message) => {
  expect(await startAgent(args).ended).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});

it("keeps each device's writes in its own folder, over the configuration, and audits them", async () => {
  const config = saved(
    'agent.yaml',
    'version: 1\nstate: state\naudit: audit.jsonl\nobjects: { sysName: from the file }\n' +
      'communities: { users: [{ name: operators, access: read-write }] }',
  );
  const args = [...SIGN, '--count', '2', '--config', config];
  const operators = { community: 'operators' };
  const first = startAgent(args);
  await ask((await first.ports())[1], 'set', [bind(sysName, 'written')], operators);
  await first.stop();

  const second = startAgent(args);
  const names = await Promise.all((await second.ports()).map((port) => textOf(port, at(sysName), operators)));
  expect(names).toEqual(['from the file', 'written']);
  expect(second.output.stderr).toMatch(/device 2: .*overrides the configuration file for sysName.0/);
  expect(readdirSync(join(config, '../state'))).toEqual(['1', '2']);
  expect(JSON.parse(readFileSync(join(config, '../audit.jsonl'), 'utf8'))).toMatchObject({
    version: 1,
    source: '127.0.0.1',
  });
});

it("takes hardware, modules and a vendor's objects from a backend module", async () => {
  const backend = saved(
    'backend.mjs',
    `export const modules = [{ make: 'Example', model: 'A', version: '1', type: 'hardware' }];
     let level;
     export default ({ emulate, options, log }) => {
       level = Number(options.level);
       return Object.assign(emulate(), { close: () => log.info('closed') });
     };
     export function extend(registry, { Refusal }) {
       registry.scalar(${JSON.stringify(word)}, { get: () => level, check() { throw Refusal.badValue('no'); } });
     }`,
  );
  const config = saved('agent.yaml', 'version: 1\nbackendOptions: { level: 42 }');
  const agent = startAgent([...SIGN, '--backend', backend, '--config', config]);
  const [port] = await agent.ports();
  expect((await ask(port, 'get', [at(word)])).values).toEqual([42]);
  expect((await ask(port, 'set', [bind(word, 1)])).outcome).toBe('wrongValue 1');
  expect(await textOf(port, at(moduleMake, 1))).toBe('Example');
  expect((await agent.stop()).stderr).toBe('ntcip-agent: closed\n');
  expect((await startAgent([...SIGN, '--backend', backend, '--speed', '2']).ended).stderr).toMatch(/real hardware/);
});

it.each([
  ['export const other = 1', 2, /must export/],
  ['export default (', 2, /cannot be loaded/],
  ['export default () => undefined', 2, /returned no object/],
  ['export default () => { throw new Error("no bus") }', 1, /could not start: no bus/],
])('does not start with the backend %j', async (source, status, message) => {
  const { ended } = startAgent([...SIGN, '--backend', saved('backend.mjs', source)]);
  expect(await ended).toMatchObject({ status, stderr: expect.stringMatching(message) });
});

it("writes a signal's events under one header, however often it starts", async () => {
  const file = join(scratchFolder(), 'events.csv');
  for (let run = 0; run < 2; run++) {
    const agent = startAgent(['--device', 'signal', ...UDP, '--speed', '200', '--event-log', file]);
    await agent.ports();
    const { length } = readFileSync(file);
    await vi.waitFor(() => expect(readFileSync(file).length).toBeGreaterThan(length), { timeout: 30_000 });
    await agent.stop();
  }
  const [header, ...rows] = readFileSync(file, 'utf8').trim().split('\n');
  expect(header).toMatch(/^timestamp,/i);
  expect(rows.filter((row) => !/^\d{4}-/.test(row))).toEqual([]);
});

it('tells systemd that it is ready, and feeds the watchdog', async () => {
  const stub = saved('systemd-notify', '#!/bin/sh\necho "$@" >> "$NOTIFY_SOCKET"\n', 0o755);
  const heard = saved('heard', '');
  await startAgent(SIGN, { PATH: join(stub, '..'), NOTIFY_SOCKET: heard, WATCHDOG_USEC: '150000' }).ports();
  const states = () => new Set(readFileSync(heard, 'utf8').trim().split('\n'));
  await vi.waitFor(() => expect(states()).toEqual(new Set(['READY=1', 'WATCHDOG=1'])), { timeout: 30_000 });
});

it("outlives a backend's stray error, and stops cleanly on SIGTERM", async () => {
  const backend = saved(
    'backend.mjs',
    'export default ({ emulate }) => (Promise.reject(new Error("stray")), emulate())',
  );
  const agent = start('ntcip-agent', [...SIGN, '--backend', backend]);
  onTestFinished(() => void agent.child.kill('SIGKILL'));
  const port = Number((await agent.prints(/listening on .*:(\d+)/))[1]);
  expect((await ask(port, 'set', [bind(sysLocation, 'here')])).outcome).toBe('noError 0');
  expect(await agent.stop()).toMatchObject({ status: 0, stderr: 'ntcip-agent: error: stray\n' });
});
