import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { emulate } from '../../../agent/testing/index.ts';
import { formatBackup } from '../../../manager/backup/format.ts';
import { loadBackup } from '../../../manager/backup/index.ts';
import { parseBackup } from '../../../manager/backup/parse.ts';
import { loadCatalog } from '../../../mibs/catalog/load.ts';
import { ntcip, scratchFolder } from '../../support/programs.ts';
import { backupText } from './rig.ts';

const values = ({ settings }) => settings.map(({ name, value }) => [name, value]);

it('reads back any octets that it writes', () => {
  const { settings } = parseBackup(backupText('signal', 'sysName: ""', 'phaseConcurrency.1: ""'));
  const text = fc.string({ unit: 'binary' }).map((each) => new TextEncoder().encode(each));
  fc.assert(
    fc.property(
      fc.oneof(
        fc.uint8Array(),
        text,
        fc.string().map((each) => new TextEncoder().encode(each)),
      ),
      (value) => {
        const backup = { kind: 'signal', settings: settings.map((setting) => ({ ...setting, value })) };
        expect(values(parseBackup(formatBackup(backup)))).toEqual(values(backup));
      },
    ),
  );
});

it('reads a file as an editor saves it, and will not guess at a code page', async () => {
  const clean = backupText('signal', 'phaseWalk.2: 7', 'globalDaylightSaving: disableDST', 'sysName: "Café"');
  const typed = clean
    .replace(/\n/g, '\r\n')
    .replace(/^ {2}/gm, '\t')
    .replace('disableDST', 'DISABLEDST')
    .replace('kind', 'Kind');
  const file = join(scratchFolder(), 'a.yaml');
  writeFileSync(file, Buffer.from(`\ufeff${typed}`, 'utf16le'));
  expect(values(await loadBackup(file))).toEqual(values(parseBackup(clean)));
  writeFileSync(file, Buffer.from(clean, 'latin1'));
  await expect(loadBackup(file)).rejects.toThrow(/:7: sysName.0: .*UTF-8/);
});

it.each([
  ['name,address\n', /not a backup/],
  [backupText('signal').replace('version: 1', 'version: 2'), /line 2: .*version 1/],
  [backupText('signal', 'phaseWalk.2: 7', 'phaseWalk.2: 8'), /line 6: phaseWalk.2 is on line 5/],
  [backupText('signal', 'phaseWlak.2: 7'), /line 5: .*phaseWalk/],
  [backupText('signal', 'phasePassage.2: 2.5'), /whole number \(in tenths/],
  [backupText('signal', 'sysLocation: Pole #4'), /quotes/],
  [backupText('signal', 'phaseWalk.2:'), /missing/],
  [backupText('signal', 'phaseConcurrency.2: 5 6'), /hexadecimal/],
  [backupText('signal', 'phaseControlGroupHold.1: 1'), /not configuration/],
  [backupText('sign', 'dmsMessageMultiString.3.1: [jp3]'), /quotes/],
])('names the fault and its line (%#)', (text, message) => {
  expect(() => parseBackup(text)).toThrow(message);
});

async function station(options = {}) {
  const device = await emulate('weather', options);
  onTestFinished(() => device.close());
  const folder = scratchFolder();
  return { device, folder, file: join(folder, 'site.yaml'), address: device.address };
}

it('backs up, compares and restores from the command line', async () => {
  const { device, folder, file, address } = await station();
  const only = ['--only', 'ess'];
  expect(await ntcip(['backup', address, file, ...only])).toMatchObject({ status: 0, stderr: '' });
  expect(readFileSync(file, 'utf8')).toContain('\n  windSensorHeight.1: 10 # met');
  device.set({ 'windSensorHeight.1': 12 });
  const diff = await ntcip(['diff', file, address, '--json', ...only]);
  expect([diff.status, JSON.parse(diff.stdout)]).toMatchObject([1, { name: 'windSensorHeight.1', from: 10, to: 12 }]);
  expect(await ntcip(['restore', address, file])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('1 verified'),
  });
  expect(await ntcip(['diff', address, file, ...only])).toMatchObject({ status: 0, stdout: '' });

  const before = readFileSync(file, 'utf8');
  device.powerOff();
  expect((await ntcip(['backup', address, file, '--timeout', '20ms'])).status).toBe(1);
  expect([readFileSync(file, 'utf8'), readdirSync(folder)]).toEqual([before, ['site.yaml']]);
  expect((await ntcip(['backup', address, join(folder, 'no/such.yaml')])).status).toBe(2);
});

it('keeps secrets from other users and out of the output', async () => {
  const { device, file, address } = await station();
  const flags = ['--secrets', '-c', 'administrator'];
  await ntcip(['backup', address, file, '--only', 'security', ...flags]);
  expect(statSync(file).mode & 0o077).toBe(0);
  device.set({ 'communityNameUser.2': 'hush-hush' });
  const { stdout } = await ntcip(['restore', address, file, ...flags]);
  expect(stdout).toContain('communityNameUser.2: (secret) -> (secret)');
});

it("says what it takes for configuration in a vendor's MIB", async () => {
  const mib = join(scratchFolder(), 'ACME.mib');
  const names = ['acmeHeaterSetpoint', 'acmeRebootNow', 'acmeWebPassword'];
  const objects = names.map(
    (name, i) => `${name} OBJECT-TYPE SYNTAX INTEGER (0..99) ACCESS read-write STATUS mandatory ::= { acme ${i + 1} }`,
  );
  writeFileSync(
    mib,
    `ACME DEFINITIONS ::= BEGIN IMPORTS enterprises FROM RFC1155-SMI OBJECT-TYPE FROM RFC-1212;
    acme OBJECT IDENTIFIER ::= { enterprises 32473 }\n${objects.join('\n')}\nEND`,
  );
  const catalog = await loadCatalog([mib]);
  const { file, address } = await station({
    extend: (registry) => names.forEach((name) => registry.stored(catalog.find(name)?.object)),
  });

  const { stderr } = await ntcip(['backup', address, file, '--mib', mib, '--only', 'acme']);
  expect(stderr).toMatch(/taken for configuration.*acmeHeaterSetpoint\n.*look like commands.*acmeRebootNow\n$/);
  expect(readFileSync(file, 'utf8')).toMatch(/assumed:\n {2}acmeHeaterSetpoint.0: 0\n$/);
  writeFileSync(file, readFileSync(file, 'utf8').replace('.0: 0', '.0: 5'));
  expect((await ntcip(['restore', address, file])).stderr).toContain('needs its MIB');
  expect((await ntcip(['restore', address, file, '--mib', mib])).stdout).toContain(
    'verified    acmeHeaterSetpoint.0: 0 -> 5',
  );
});
