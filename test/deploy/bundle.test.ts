import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { buildImage } from '../../deploy/bundle/image.ts';
import { describeNeeding } from '../support/needs.ts';
import { ntcip, runProgram, scratchFolder, start } from '../support/programs.ts';

function running(program, args) {
  const started = start(program, args);
  onTestFinished(async () => void (await started.stop()));
  return started;
}

describeNeeding(['tar', 'dpkg-deb', 'socat'], 'the bundled agent', () => {
  let out, file, tarball, debian, sources;
  beforeAll(async () => {
    out = mkdtempSync(join(tmpdir(), 'ntcip-'));
    ({
      files: [file, tarball, debian],
      sources,
    } = await buildImage(out));
  });
  afterAll(() => rmSync(out, { recursive: true }));

  it('holds no manager code, and of the encoding rules only OER', () => {
    const folders = new Set(
      sources.map((source) =>
        source
          .split('/')
          .slice(0, source.startsWith('codec') ? 2 : 1)
          .join('/'),
      ),
    );
    expect([...folders].filter((folder) => /^(manager|codec)/.test(folder)).sort()).toEqual(
      ['asn1', 'errors.ts', 'multi', 'ntcip', 'oer', 'text'].map((name) => `codec/${name}`),
    );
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

  it('answers on a serial line when unpacked from the tarball', async () => {
    const root = scratchFolder();
    await runProgram('tar', ['-xzf', tarball, '-C', root]);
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
