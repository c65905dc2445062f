import {
  appendFileSync,
  copyFileSync,
  lstatSync,
  statSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { buildImage } from '../../deploy/bundle/image.ts';
import { describeNeeding, ROOT } from '../support/needs.ts';
import { ntcip, runProgram, scratchFolder, start } from '../support/programs.ts';
import { busyboxRoot } from './busybox-root.ts';

function running(program, args) {
  const started = start(program, args);
  onTestFinished(async () => void (await started.stop()));
  return started;
}

describeNeeding(['tar', 'dpkg-deb', 'socat', 'busybox', 'lintian', 'systemd-analyze'], 'the bundled agent', () => {
  let out, file, tarball, debian, packages, sources;
  beforeAll(async () => {
    out = mkdtempSync(join(tmpdir(), 'ntcip-'));
    // The modes must not depend on the builder's.
    const umask = process.umask(0o077);
    ({
      files: [file, tarball, ...packages],
      sources,
    } = await buildImage(out).finally(() => process.umask(umask)));
    debian = packages.find((name) => name.endsWith(`_${{ x64: 'amd64', arm: 'armhf' }[process.arch] ?? 'arm64'}.deb`));
  });
  afterAll(() => rmSync(out, { recursive: true }));

  it('holds no manager code, and of the encoding rules only OER, and PER for SPaT', () => {
    const folders = new Set(
      sources.map((source) =>
        source
          .split('/')
          .slice(0, source.startsWith('codec') ? 2 : 1)
          .join('/'),
      ),
    );
    expect([...folders].filter((folder) => /^(manager|codec)/.test(folder)).sort()).toEqual(
      ['asn1', 'errors.ts', 'multi', 'ntcip', 'oer', 'per', 'pool.ts', 'spat', 'text'].map((name) => `codec/${name}`),
    );
  });

  it('holds nothing of the control port, and says so', async () => {
    expect(sources.filter((source) => /^agent\/(control|testing)\/|routes?\.ts$|pngjs/.test(source))).toEqual([]);
    const args = [file, '--device', 'sign', '--listen', '127.0.0.1:0', '--control', '127.0.0.1:0'];
    expect(await runProgram(process.execPath, args)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('has no control port'),
    });
  });

  it('holds nothing of the replay, and says so', async () => {
    expect(sources.filter((source) => /signal\/replay\/(?!command)|csv-parse/.test(source))).toEqual([]);
    expect(await runProgram(process.execPath, [file, 'replay', 'log.csv'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('cannot replay a log'),
    });
  });

  it('holds nothing of SUMO, and says so', async () => {
    expect(sources.filter((source) => /^agent.*(sumo|simulator)|saxes/.test(source))).toEqual([]);
    const args = [file, '--device', 'signal', '--listen', '127.0.0.1:0', '--sumo', 'run.sumocfg'];
    expect(await runProgram(process.execPath, args)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('cannot run SUMO'),
    });
  });

  it.each([
    ['signal', 1],
    ['sign', 3],
    ['weather', 5],
  ])('runs as a %s with nothing beside it, and stops cleanly', async (kind, node) => {
    const alone = join(scratchFolder(), 'agent.cjs');
    copyFileSync(file, alone);
    const agent = running(process.execPath, [alone, '--device', kind, '--listen', 'udp://127.0.0.1:0']);
    const [address] = await agent.prints(/udp:\S+/);
    expect((await ntcip(['get', address, 'sysObjectID', '--json'])).stdout).toContain(`1206.4.2.${node}"`);
    expect(await agent.stop()).toMatchObject({ status: 0, stderr: '' });
  });

  it.each(['tarball', 'Debian package'])('answers on a serial line when unpacked from the %s', async (kind) => {
    const root = scratchFolder();
    await (kind === 'tarball'
      ? runProgram('tar', ['-xzf', tarball, '-C', root])
      : runProgram('dpkg-deb', ['-x', debian, root]));
    const [near, far] = [join(root, 'near'), join(root, 'far')];
    await running('socat', ['-d', '-d', `pty,raw,echo=0,link=${near}`, `pty,raw,echo=0,link=${far}`]).prints(
      /starting data/,
    );
    await running(join(root, 'usr/bin/ntcip-agent'), [
      '--device',
      'signal',
      '--listen',
      `serial://${far}?drop=5`,
    ]).prints(/listening/);
    expect((await ntcip(['get', `serial://${near}?drop=5`, 'maxPhases'])).stdout).toContain('16');
  });

  it('draws no error from lintian, but for the licence that the project lacks', async () => {
    // The packages differ only in their serial driver, and each takes lintian seconds.
    const arm = packages.find((name) => name.endsWith('_armhf.deb'));
    const { stdout } = await runProgram('lintian', ['--allow-root', '--no-cfg', arm]);
    expect(stdout.match(/^E: .*/gm)).toEqual(['E: ntcip-agent: no-copyright-file']);
  });

  it('has a unit in which systemd finds nothing to remark', async () => {
    const root = scratchFolder();
    await runProgram('dpkg-deb', ['-x', debian, root]);
    const unit = join(root, 'usr/lib/systemd/system/ntcip-agent.service');
    writeFileSync(unit, readFileSync(unit, 'utf8').replace(/^Exec\w+=/gm, `$&${root}`));
    // A misspelt setting is only a remark, with status 0.
    const { status, stderr } = await runProgram('systemd-analyze', ['verify', unit]);
    expect({ status, remarks: stderr.match(/.*ntcip-agent.*/g) }).toEqual({ status: 0, remarks: null });
  });

  it.each(['tar', 'busybox tar'])('opens its own folders and no others when %s unpacks it', async (tar) => {
    const root = scratchFolder();
    const script = `cd "$1" && umask 077 && mkdir usr writable && ln -s writable etc && ${tar} -xzf "$0" -C .`;
    expect(await runProgram('sh', ['-c', script, tarball, root])).toMatchObject({ status: 0, stderr: '' });
    expect(lstatSync(join(root, 'etc')).isSymbolicLink()).toBe(true);
    expect(lstatSync(join(root, 'usr')).mode & 0o777).toBe(0o700);
    // Only root's tar takes the modes from the archive.
    if (process.getuid() !== 0) return;
    const own = ['etc/ntcip-agent', 'usr/lib/ntcip-agent'];
    const closed = await runProgram('find', [...own, '!', '-perm', '-o=r'], { cwd: root });
    expect(closed).toMatchObject({ status: 0, stdout: 'etc/ntcip-agent/agent.yaml\n' });
  });

  it('installs and upgrades as the manual says where there is only BusyBox, under umask 077', async (context) => {
    if (process.getuid() !== 0 && !process.env.CI) context.skip('needs root, for chroot');
    const { root, shell } = await busyboxRoot();
    copyFileSync(tarball, join(root, basename(tarball)));
    const manual = readFileSync(join(ROOT, 'docs/deployment.md'), 'utf8');
    const [install] = /^\(umask.* tar .*\n.*setup$/m.exec(manual);
    expect(await shell(`umask 077; ${install}`)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^Make a system user/),
    });
    appendFileSync(join(root, 'etc/passwd'), 'ntcip:x:900:900::/var/lib/ntcip-agent:/bin/false\n');
    appendFileSync(join(root, 'etc/group'), 'ntcip:x:900:\n');
    expect(await shell(`umask 077; ${install}`)).toMatchObject({ status: 0, stderr: '' });

    const config = '/etc/ntcip-agent/agent.yaml';
    appendFileSync(join(root, config), 'objects: { sysName: Kept }\n');
    const [, upgrade] = /`(tar -xzf [^`]*)`/.exec(manual);
    expect(await shell(`umask 077; ${upgrade}`)).toMatchObject({ status: 0, stderr: '' });
    const command = ['/usr/bin/ntcip-agent', '--config', config, '--listen', 'udp://127.0.0.1:0'];
    const [address] = await running('chroot', ['--userspec=900:900', root, '/bin/env', 'PATH=/bin', ...command]).prints(
      /udp:\S+/,
    );
    expect((await ntcip(['get', address, 'sysName'])).stdout).toContain('Kept');
    expect(await ntcip(['set', address, 'sysLocation=Main St'])).toMatchObject({ status: 0 });
    expect(statSync(join(root, 'var/lib/ntcip-agent/state')).uid).toBe(900);
  });

  it('ships a configuration that is good as it stands, and with its settings switched on', async () => {
    const root = scratchFolder();
    await runProgram('dpkg-deb', ['-x', debian, root]);
    const config = join(root, 'etc/ntcip-agent/agent.yaml');
    const check = () => runProgram(join(root, 'usr/bin/ntcip-agent'), ['--config', config, '--check-config']);
    expect(await check()).toMatchObject({ status: 0, stderr: '' });
    writeFileSync(config, readFileSync(config, 'utf8').replace(/^#(?!backend:| \S)/gm, ''));
    expect(await check(), 'no sample secret is accepted').toMatchObject({ status: 2 });
    writeFileSync(
      config,
      readFileSync(config, 'utf8').replace(/YOURS/g, (_, at) => `secret-${at}`),
    );
    expect(await check()).toMatchObject({ status: 0, stderr: '' });
  });
});
