import { appendFileSync, existsSync, readFileSync, renameSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { run } from '../../../agent/cli/program.ts';
import { LineFile } from '../../../agent/state/line-file.ts';
import { MemoryStorage } from '../../../agent/state/storage.ts';
import { auditToFile } from '../../../agent/security/audit-file.ts';
import { sysName } from '../../../mibs/generated/system.ts';
import { describeNeeding } from '../../support/needs.ts';
import { commandLine, runProgram, scratchFolder, start } from '../../support/programs.ts';
import { askUdp } from '../peers.ts';
import { bind, readReply, rig, snmpRequest } from '../rig.ts';
import { startAgent } from './start.ts';

const UDP = ['--listen', 'udp://127.0.0.1:0'];
const SIGNAL = ['--device', 'signal', ...UDP, '--speed', '100'];
const PATIENTLY = { timeout: 30_000 };
const ROW = /^\d{4}-\d\d-\d\d [\d:.]{12},\d+,\d+$/;
const linesOf = (file: string) => readFileSync(file, 'utf8').split('\n').slice(0, -1);
const setName = async (port: number, name: string) =>
  readReply(await askUdp(port, snmpRequest('set', [bind(sysName, name)]))).outcome;

function backend(source: string) {
  const file = join(scratchFolder(), 'backend.mjs');
  writeFileSync(file, source);
  return ['--device', 'sign', ...UDP, '--backend', file];
}

it('keeps a second agent out of the event file, and follows that when it is moved or emptied', async () => {
  const file = join(scratchFolder(), 'events.csv');
  const first = startAgent([...SIGNAL, '--event-log', file]);
  await first.ports();
  for (const rotate of [() => renameSync(file, `${file}.1`), () => writeFileSync(file, '')]) {
    rotate();
    await vi.waitFor(() => expect(linesOf(file).length).toBeGreaterThan(1), PATIENTLY);
    expect(linesOf(file).slice(0, 2)).toEqual(['timestamp,event,parameter', expect.stringMatching(ROW)]);
  }
  const second = await startAgent([...SIGNAL, '--event-log', file]).ended;
  expect([second.status, second.stderr]).toEqual([2, expect.stringContaining('another agent is writing this file')]);
  expect((await first.stop()).status).toBe(0);
});

it('begins a new line after one that a power cut tore', async () => {
  const [events, audit] = ['events.csv', 'audit.jsonl'].map((name) => join(scratchFolder(), name));
  writeFileSync(events, 'timestamp,event,parameter\n2026-01-');
  writeFileSync(audit, '{"vers');
  const agent = startAgent([...SIGNAL, '--event-log', events, '--audit', audit]);
  await setName((await agent.ports())[0], 'one');
  await agent.stop();
  expect(linesOf(events).slice(1, 3)).toEqual(['2026-01-', expect.stringMatching(ROW)]);
  expect(JSON.parse(linesOf(audit)[1]).writes[0].object).toBe('sysName.0');
});

it.each([
  ['--event-log', 'version: 1\ndevice: signal\n', 'is not an event log'],
  ['--event-log', '{"version":1}\n', 'is not an event log'],
  ['--audit', 'timestamp,event,parameter\n', 'is not an audit log'],
])('does not append %s to a file that holds %j', async (option, content, message) => {
  const file = join(scratchFolder(), 'precious');
  writeFileSync(file, content);
  for (const more of [[], ['--check-config']]) {
    const { status, stderr } = await startAgent([...SIGNAL, option, file, ...more]).ended;
    expect([status, stderr, readFileSync(file, 'utf8')]).toEqual([2, expect.stringContaining(message), content]);
  }
});

it('refuses one new file for both logs, however it is spelt', async () => {
  const [folder, alias] = [scratchFolder(), join(scratchFolder(), 'alias')];
  symlinkSync(folder, alias);
  const { ended } = startAgent([...SIGNAL, '--audit', join(folder, 'log'), '--event-log', join(alias, 'log')]);
  expect(await ended).toMatchObject({ status: 2, stderr: expect.stringContaining('need a file each') });
});

it('reports a failing state write while the audit log fails too', () => {
  const storage = new MemoryStorage();
  const { agent, logged } = rig({ audit: broken('ENOSPC') }, storage);
  agent.answer(snmpRequest('set', [bind(sysName, 'one')]));
  storage.write = broken('EIO');
  for (const name of ['two', 'three']) agent.answer(snmpRequest('set', [bind(sysName, name)]));
  expect(logged).toEqual(['the audit log failed: ENOSPC', expect.stringMatching(/^a set failed/)]);
});

it('does not replace the full audit file that another agent has just moved aside', () => {
  const file = join(scratchFolder(), 'audit.jsonl');
  const audit = auditToFile(file, 20);
  const { append } = LineFile.prototype;
  const spy = vi.spyOn(LineFile.prototype, 'append').mockImplementationOnce(function (lines) {
    append.call(this, lines);
    renameSync(file, `${file}.1`);
    appendFileSync(file, 'theirs\n');
  });
  onTestFinished(() => spy.mockRestore());
  audit({ who: 'community 1' });
  expect([linesOf(`${file}.1`), linesOf(file)]).toEqual([['{"version":1,"who":"community 1"}'], ['theirs']]);
});

describeNeeding(['prlimit'], 'when the event and audit files can grow no more', () => {
  it('leaves no part of a line, carries on, and ends with status 1 and the count', async () => {
    const [events, audit] = ['events.csv', 'audit.jsonl'].map((name) => join(scratchFolder(), name));
    const agent = start('ntcip-agent', [...SIGNAL, '--event-log', events, '--audit', audit]);
    onTestFinished(() => void agent.child.kill('SIGKILL'));
    const port = Number((await agent.prints(/listening on .*:(\d+)/))[1]);
    const limit = (bytes) => runProgram('prlimit', ['--pid', `${agent.child.pid}`, `--fsize=${bytes}:`]);
    await limit(10);
    expect(await setName(port, 'unrecorded')).toBe('noError 0');
    await agent.prints(/events were lost/);
    expect(statSync(audit).size).toBe(0);
    await limit('unlimited');
    await setName(port, 'recorded');
    const { status, stderr } = await agent.stop();
    expect([status, stderr]).toEqual([1, expect.stringMatching(/lacks \d+ of this run's events[^]*lacks 1 of this/)]);
    expect(linesOf(audit).map((line) => JSON.parse(line).version)).toEqual([1]);
    expect(linesOf(events).filter((line) => !ROW.test(line))).toEqual(['timestamp,event,parameter']);
  });
});

describeNeeding(['sh', '/dev/full'], 'with its log on a full disk', () => {
  it('answers, and closes its hardware and state on SIGHUP', async () => {
    const [state, closed] = [scratchFolder(), join(scratchFolder(), 'closed')];
    const args = backend(`import { writeFileSync } from 'node:fs';
      export default ({ emulate, log }) => {
        log.warn('unheard');
        Promise.reject(new Error('stray'));
        return Object.assign(emulate(), { close: () => writeFileSync(${JSON.stringify(closed)}, '') });
      };`);
    const agent = start('sh', [
      '-c',
      'exec "$@" 2>/dev/full',
      'sh',
      ...commandLine('ntcip-agent'),
      ...args,
      '--state',
      state,
    ]);
    onTestFinished(() => void agent.child.kill('SIGKILL'));
    expect(await setName(Number((await agent.prints(/listening on .*:(\d+)/))[1]), 'kept')).toBe('noError 0');
    const { status } = await agent.stop('SIGHUP');
    expect([status, existsSync(closed), existsSync(join(state, 'state.previous'))]).toEqual([0, true, true]);
  });
});

const broken = (code: string) => () => {
  throw Object.assign(new Error(code), { code });
};

it.each([
  [['--help'], 'ENOSPC', 1],
  [['--version'], 'ENOSPC', 1],
  [[...SIGNAL, '--check-config'], 'ENOSPC', 1],
  [['--help'], 'EPIPE', 0],
  [['--colour'], 'EPIPE', 2],
  [SIGNAL, 'EPIPE', 0],
])('ends %j, when its output gives %s, with status %i', async (args, code, status) => {
  expect(await run(args, { out: broken(code), err: broken(code), env: {}, signal: AbortSignal.abort() })).toBe(status);
});

it('ends with status 1 when audit lines went to a closed pipe', async () => {
  const stop = new AbortController();
  const out = (line) => void setName(Number(/:(\d+)/.exec(line)[1]), 'x').then(() => stop.abort());
  expect(await run([...SIGNAL, '--audit', '-'], { out, err: broken('EPIPE'), env: {}, signal: stop.signal })).toBe(1);
});

it.each([
  ['export default ({ emulate }) => Object.assign(emulate(), { close() { throw new Error("stuck") } })', /stuck/],
  ['export const extend = (r) => r.onStart((d) => d.onStop(() => { throw new Error("still lit") }))', /still lit/],
  [
    `let starts = 0;
     export const extend = (r) => r.onChange((d) => d.requestRestart()).onStart(() => {
       if (++starts === 2) throw new Error('no bus');
     })`,
    /down since it failed to restart/,
  ],
])('ends with status 1 when the stop is not clean: %#', async (source, message) => {
  const agent = startAgent(backend(source));
  await setName((await agent.ports())[0], 'x');
  expect(await agent.stop()).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});
