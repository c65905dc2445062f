import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { emulate } from '../../../agent/testing/index.ts';
import { describeNeeding } from '../../support/needs.ts';
import { commandLine, freePort, ntcip, runProgram, scratchFolder, start } from '../../support/programs.ts';
import { OPERATOR, TOKEN } from '../web/town.ts';
import { jsonLines } from './rig.ts';

/** A fleet of one signal in a process of its own. `shell` ends in the command that runs it. */
async function fleet(shell = 'exec "$@"') {
  const signal = await emulate('signal');
  onTestFinished(() => signal.close());
  const folder = scratchFolder();
  const [inventory, db] = [join(folder, 'city.csv'), join(folder, 'city.db')];
  writeFileSync(inventory, `name,address,device\na,${signal.address},signal`);
  const http = `127.0.0.1:${await freePort('tcp')}`;
  const args = [...commandLine('ntcip'), 'fleet', inventory, '--db', db, '--http', http];
  const program = start('sh', ['-c', shell, 'sh', ...args], { cwd: folder, env: { NTCIP_HTTP_TOKEN: TOKEN } });
  onTestFinished(async () => void (await program.stop('SIGKILL')));
  await program.prints(/ a +online/);
  const command = async (walk: number, more = {}) => {
    const body = JSON.stringify({ set: { 'phaseWalk.2': walk }, ...more });
    const headers = { ...OPERATOR, 'content-type': 'application/json' };
    return (await fetch(`http://${http}/api/devices/a/commands`, { method: 'POST', headers, body })).json();
  };
  const trail = async () =>
    jsonLines((await ntcip(['history', db, '--kind', 'audit', '--json'])).stdout)
      .filter(({ detail }) => detail.source === 'http')
      .map(({ value }) => value);
  return { signal, folder, db, program, command, trail };
}

describeNeeding(['sqlite3', 'strace'], 'a fleet that is read and then killed', () => {
  it('has synced each command before it answers, and loses none', async () => {
    const { folder, db, program, command, trail } = await fleet(
      'exec strace -D -f --seccomp-bpf -y -e trace=fsync,fdatasync -o syncs "$@"',
    );
    const syncs = () => readFileSync(join(folder, 'syncs'), 'utf8').split('city.db-wal').length;
    expect((await runProgram('sqlite3', [db, 'SELECT count(*) FROM audit'])).status).toBe(0);
    expect(existsSync(`${db}-wal`)).toBe(true);
    await command(8);
    expect(await trail()).toEqual(['started', 'done']);
    const before = syncs();
    expect(await command(9)).toEqual({ outcome: 'done' });
    expect(syncs() - before).toBeGreaterThanOrEqual(2);
    await program.stop('SIGKILL');
    expect(await trail()).toEqual(['started', 'done', 'started', 'done']);
    expect((await runProgram('sqlite3', [db, 'PRAGMA integrity_check'])).stdout).toBe('ok\n');
  });
});

describeNeeding(['prlimit'], 'a fleet whose log and history can grow no more', () => {
  it('goes on, and writes both again when they can', async () => {
    const { signal, folder, program, command, trail } = await fleet('exec "$@" 2>log');
    const limit = (size: string) => runProgram('prlimit', ['--pid', `${program.child.pid}`, `--fsize=${size}:`]);
    await limit('0');
    expect(await command(8)).toMatchObject({ outcome: 'rejected', code: 'history-failed' });
    expect(await command(9, { allowUnrecorded: true })).toEqual({ outcome: 'done', unrecorded: true });
    expect(signal.get('phaseWalk.2')).toBe(9);
    await limit('unlimited');
    expect(await command(10)).toEqual({ outcome: 'done' });
    expect(await trail()).toEqual(['started', 'rejected', 'started', 'done', 'started', 'done']);
    expect(readFileSync(join(folder, 'log'), 'utf8')).toContain('the history is being written again');
  });
});
