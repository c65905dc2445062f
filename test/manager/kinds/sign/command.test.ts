import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { emulate } from '../../../../agent/testing/index.ts';
import { textPicture } from '../../../../manager/kinds/sign/cli/text-picture.ts';
import { ntcip, scratchFolder } from '../../../support/programs.ts';

async function start(kind) {
  const device = await emulate(kind);
  onTestFinished(() => device.close());
  return Object.assign(device, { run: (command, ...args) => ntcip(['sign', command, device.address, ...args]) });
}

const TINY_FONT = 'font_name: Tiny\nfont_number: 9\nchar_spacing: 1\nline_spacing: 1\n\nch: 65 A\n@.\n@@\n';

it('shows a message, reports it, lists it and blanks it', async () => {
  const sign = await start('sign');
  const shown = await sign.run('show', 'ROAD WORK[nl]NEXT 2 MILES', '--duration', '2h', '--slot', 'changeable.7');
  expect(shown).toMatchObject({ status: 0, stdout: 'showing changeable.7: ROAD WORK[nl]NEXT 2 MILES\n' });
  expect(JSON.parse((await sign.run('status', '--json')).stdout)).toMatchObject({
    message: 'ROAD WORK[nl]NEXT 2 MILES',
    timeRemaining: 120,
    units: { timeRemaining: 'min' },
  });
  expect((await sign.run('messages')).stdout).toMatch(/^changeable\.7 +valid +1 +ntcip-kit +ROAD WORK/m);
  expect((await sign.run('blank')).status).toBe(0);
  expect((await sign.run('status')).stdout).toMatch(/^message +\(blank\)$/m);
  expect((await sign.run('activate', 'changeable.7')).stdout).toBe('showing changeable.7\n');
});

it('exits with 1 when the sign refuses, and with 2 for what was typed', async () => {
  const sign = await start('sign');
  expect(await sign.run('show', 'A[fo9]B')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('\n  A[fo9]B\n   ^'),
  });
  expect(await sign.run('show', 'DON’T')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('\n  DON’T\n     ^'),
  });
  for (const option of [
    ['--duration', '30'],
    ['--duration', '90s'],
    ['--slot', 'permanent.1'],
    ['--slot', '31'],
  ]) {
    expect((await sign.run('show', 'A', ...option)).status, option.join(' ')).toBe(2);
  }
});

it("escapes a sign's text for the terminal", async () => {
  const sign = await start('sign');
  await sign.run('show', 'A', '--owner', '\x1b[2J');
  expect((await sign.run('status')).stdout + (await sign.run('messages')).stdout).not.toContain('\x1b');
});

it('takes fonts and graphics from files and back', async () => {
  const sign = await start('sign');
  const file = (
    (folder) => (name) =>
      join(folder, name)
  )(scratchFolder());
  writeFileSync(file('in.tfon'), `\ufeff${TINY_FONT}`, 'utf16le');
  expect((await sign.run('font', file('in.tfon'))).stdout).toMatch(/^stored font 9, version [\dA-F]{4}/);
  await sign.run('font', file('out.tfon'), '--download', '9');
  expect(readFileSync(file('out.tfon'), 'utf8')).toBe(TINY_FONT);

  await ntcip(['sign', 'preview', '[cf1]X', '--size', '7x9', '--scale', '1', '--png', file('x.png')]);
  expect((await sign.run('graphic', file('x.png'))).stdout).toContain('[g1,1,1]');
  expect((await sign.run('graphic')).stdout).toMatch(/^1 +7x9 color24bit +readyForUse +\w{4} +x$/m);
  await sign.run('graphic', file('back.png'), '--download', '1');
  expect(readFileSync(file('back.png'))).toEqual(readFileSync(file('x.png')));

  await sign.run('show', '[g1][fo9]AA');
  await sign.run('status', '--png', file('face.png'), '--scale', '1');
  const { data } = PNG.sync.read(readFileSync(file('face.png')));
  expect(
    Buffer.compare(
      data.filter((_, i) => i % 4 < 3),
      sign.hardware.frame.rgb,
    ),
  ).toBe(0);

  writeFileSync(file('cut.png'), readFileSync(file('x.png')).subarray(0, 50));
  for (const name of ['in.tfon', 'cut.png', 'none.png']) {
    expect(await sign.run('graphic', file(name))).toMatchObject({ status: 2, stderr: expect.stringContaining(name) });
  }
});

describe('preview', () => {
  it('draws each page with no sign', async () => {
    const font = join(scratchFolder(), 'tiny.tfon');
    writeFileSync(font, TINY_FONT);
    const { stdout } = await ntcip(['sign', 'preview', '[pt20o5]AA[np]A', '--size', '5x2', '--font', font]);
    const page = (number, row) => `page ${number} of 2, 2 s, then dark for 0.5 s\n┌─────┐\n│${row}│\n└─────┘\n`;
    expect(stdout).toBe(page(1, '█▄ █▄') + page(2, ' █▄  '));
  });

  it('parts the modules of a character matrix', async () => {
    const { stdout } = await ntcip(['sign', 'preview', 'EE', '--size', '10x7', '--module', '5x7']);
    expect(stdout.split('\n')[1]).toBe('│█▀▀▀▀  █▀▀▀▀│');
  });

  it('points at what does not fit', async () => {
    expect(await ntcip(['sign', 'preview', 'ABC', '--size', '12x7'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('  ABC\n    ^'),
    });
  });

  it('uses dots on a narrow terminal, and colour where there is some', () => {
    const frame = { width: 2, height: 2, rgb: Uint8Array.of(255, 0, 0, ...Array(9).fill(0)) };
    expect(textPicture(frame, { color: false, columns: 3 })[1]).toBe('│⠁│');
    expect(textPicture(frame, { color: true, columns: 80 })[1]).toContain('\x1b[38;2;255;0;0;48;2;0;0;0m▀');
  });
});

it('reports the weather in either units, with a failed reading as null', async () => {
  const station = await start('weather');
  station.hardware.setWeather({ airCelsius: 10 });
  station.hardware.fail('humidity');
  expect(JSON.parse((await ntcip(['weather', station.address, '--json'])).stdout)).toMatchObject({
    airTemperature: 10,
    humidity: null,
    units: { airTemperature: '°C' },
  });
  const { stdout } = await ntcip(['weather', station.address, '--units', 'us']);
  expect(stdout).toMatch(/^air temperature +50 °F$/m);
  expect(stdout).toMatch(/^humidity +-$/m);
  expect(await station.run('status')).toMatchObject({ status: 1, stderr: expect.stringContaining('message sign') });
});
