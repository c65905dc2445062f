import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable, Writable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { emulate } from '../../../agent/testing/index.ts';
import { run } from '../../../manager/cli/program.ts';
import { commandLine, runProgram, scratchFolder, start } from '../../support/programs.ts';
import { backupText } from '../backup/rig.ts';

const failing = (code: string) =>
  new Writable({ write: (_chunk, _encoding, done) => done(Object.assign(new Error(`write ${code}`), { code })) });

async function bench() {
  const device = await emulate('signal', { objects: { 'phaseWalk.2': 7 } });
  onTestFinished(() => device.close());
  const folder = scratchFolder();
  const save = (name: string, text: string) => (writeFileSync(join(folder, name), text), join(folder, name));
  const words = {
    A: device.address,
    GOOD: save('good.yaml', backupText('signal', 'phaseWalk.2: 12')),
    UNSAFE: save('unsafe.yaml', backupText('signal', 'phaseYellowChange.2: 10')),
    CITY: save('city.csv', `name,address,device\none,${device.address},signal\n`),
  };
  const argsOf = (line: string) => line.split(' ').map((word) => words[word] ?? word);
  const ntcip = (line: string, stdout: Writable, stderr: Writable) =>
    run(argsOf(line), {
      stdin: Readable.from([]),
      stdout,
      stderr,
      env: {},
      signal: new AbortController().signal,
      exitCode: 0,
    });
  return { device, folder, argsOf, ntcip };
}

const COMMANDS = [
  ['get A phaseWalk.2', 0],
  ['get A phaseWalk.2 phaseWalk.200', 1],
  ['set A phaseWalk.2=9', 0],
  ['walk A', 0],
  ['poll A phaseWalk.2 --every 10ms', 0],
  ['poll A phaseWalk.2 phaseWalk.200 --every 10ms', 1],
  ['watch A', 0],
  ['time A', 0],
  ['backup A - --only phaseWalk', 0],
  ['diff GOOD UNSAFE', 1],
  ['restore A GOOD', 0],
  ['restore A UNSAFE', 1],
  ['fleet CITY --once', 0],
  ['mib show phaseWalk', 0],
  ['decode 83', 0],
  ['--help', 0],
] as const;

describe.each(COMMANDS)('ntcip %s', (line, status) => {
  it(`ends with ${status} when nobody reads either stream`, async () => {
    expect(await (await bench()).ntcip(line, failing('EPIPE'), failing('EPIPE'))).toBe(status);
  });

  it('fails, and says why, when its results meet a full disk', async () => {
    const stderr = new PassThrough();
    expect(await (await bench()).ntcip(line, failing('ENOSPC'), stderr)).toBe(1);
    expect(String(stderr.read())).toContain('standard output: the disk is full');
  });
});

it('finishes a restore whose trace nobody reads', async () => {
  const { device, ntcip } = await bench();
  expect(await ntcip('restore A GOOD --trace', failing('EPIPE'), failing('EPIPE'))).toBe(0);
  expect([device.get('phaseWalk.2'), device.get('dbCreateTransaction')]).toEqual([12, 1]);
});

describe('as a process', () => {
  it('fails when a file takes only part of its results', async () => {
    const { folder, argsOf } = await bench();
    const script = ['-c', 'ulimit -f 1; exec "$@" > out', 'sh', ...commandLine('ntcip')];
    const args = [...script, ...argsOf('backup A - --only phaseTable')];
    const { status, stderr } = await runProgram('/bin/sh', args, { cwd: folder, env: { TSX_DISABLE_CACHE: '1' } });
    expect([status, stderr]).toEqual([1, expect.stringContaining('the results could not be written')]);
  });

  it('discards its transaction on SIGHUP, however often that comes', async () => {
    const { device, argsOf } = await bench();
    device.inject({ delayMs: 50 });
    const restore = start('ntcip', argsOf('restore A GOOD --trace'));
    await restore.prints(/dbCreateTransaction.0 = transaction/);
    restore.child.kill('SIGHUP');
    await once(restore.child.stderr, 'data');
    expect((await restore.stop('SIGHUP')).status).toBe(130);
    expect([device.get('phaseWalk.2'), device.get('dbCreateTransaction')]).toEqual([7, 1]);
  });
});

it('keeps a fleet polling when its reader has left', async () => {
  const { argsOf } = await bench();
  const [stdout, stop] = [failing('EPIPE'), new AbortController()];
  const terminal = { stdin: Readable.from([]), stdout, stderr: failing('EPIPE'), env: {}, exitCode: 0 };
  const ended = run(argsOf('fleet CITY'), { ...terminal, signal: stop.signal });
  await once(stdout, 'error');
  expect(await Promise.race([ended, setTimeout(200, 'running')])).toBe('running');
  stop.abort();
  expect(await ended).toBe(0);
});
