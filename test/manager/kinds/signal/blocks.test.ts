import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Policy } from '../../../../agent/security/policy.ts';
import { emulate } from '../../../../agent/testing/index.ts';
import { fromHex } from '../../../../codec/text/hex.ts';
import { formatBackup } from '../../../../manager/backup/format.ts';
import { restoreBackup, takeBackup } from '../../../../manager/backup/index.ts';
import { parseBackup } from '../../../../manager/backup/parse.ts';
import { ascBlockData, preemptState } from '../../../../mibs/generated/ntcip1202.ts';
import { Refusal } from '../../../../mibs/registry/index.ts';
import { ntcip, scratchFolder } from '../../../support/programs.ts';
import { backupText, bench } from '../../backup/rig.ts';

const rows = (count: number) => Array.from({ length: count }, (_, i) => i + 1);

/** Alters blocks on their way out of the agent or into it. */
const faulty = ({ up = (data) => data, down = (data) => data }) => ({
  extend(registry) {
    const { entry } = registry.resolve(ascBlockData.oid);
    const { get, stage } = entry;
    entry.get = (...args) => up(get(...args));
    entry.stage = (device, data, ...rest) => stage(device, down(data), ...rest);
  },
});

/** Swaps two one-octet fields in each row of the vehicle detector block. */
const swapping = (a: number, b: number) => (data: Uint8Array) => {
  const copy = data.slice();
  if (data[1] !== 1) return copy;
  for (let at = 6; at < data.length; at += 11) [copy[at + a], copy[at + b]] = [data[at + b], data[at + a]];
  return copy;
};

describe('a backup', () => {
  const objects = {
    'splitTime.7.3': 21,
    'vehicleDetectorExtend.40': 15,
    'overlapIncludedPhases.2': Uint8Array.of(2, 3),
  };
  const only = ['splitTable', 'vehicleDetectorTable', 'overlapTable', 'watchOID'];
  let expected;

  async function backUp(device = {}, client = {}, blocks = true) {
    const site = await bench('signal', { objects, ...device }, client);
    const text = formatBackup(await site.run(takeBackup(site.client, { only, blocks })));
    const { octetsSent, octetsReceived } = site.client.statistics().device;
    return { text, octets: octetsSent + octetsReceived };
  }
  const byName = async () => (expected ??= await backUp({}, {}, false));

  it('is the same by block, in a fifth of the octets', async () => {
    const [{ text, octets }, slow] = [await backUp(), await byName()];
    expect(text).toBe(slow.text);
    expect(octets).toBeLessThan(slow.octets / 5);
  });

  it('takes smaller blocks from a device that has no room', async () => {
    const up = (data) => (data.length > 150 ? new Uint8Array(9000) : data);
    const { text, octets } = await backUp(faulty({ up }));
    expect(text).toBe((await byName()).text);
    expect(octets).toBeLessThan(expected.octets / 3);
  });

  it.each([
    ['has an octet too many', faulty({ up: (data) => (data[1] === 9 ? Uint8Array.of(...data, 0) : data) })],
    ['has two fields swapped', faulty({ up: swapping(5, 6) })],
    ['is not the one asked for', faulty({ up: (data) => (data[1] === 9 ? data.with(2, 2) : data) })],
  ])('is the same where a block %s', async (_, device) => {
    expect((await backUp(device)).text).toBe((await byName()).text);
  });

  it('is the same, after one refused set, for a community that may not write', async () => {
    const sets = [];
    const { device, open, run } = await bench('signal');
    device.set({ 'communityNameUser.2': 'reader', 'communityNameAccessMask.2': 0 });
    const reader = open({ community: 'reader', onSet: (_, error) => sets.push(error?.code) });
    const take = async (client) =>
      formatBackup(await run(takeBackup(client, { only: ['patternTable', 'overlapTable'] })));
    expect(await take(reader)).toBe(await take(open()));
    expect(sets).toEqual(['refused']);
  });
});

describe('a restore with many changes', () => {
  const lines = rows(60).map((n) => `vehicleDetectorExtend.${n}: ${n}`);

  async function restore(options = {}, more = []) {
    const sent = [];
    const onSet = (writes, error) => error ?? sent.push(...writes.map(({ object }) => object.name));
    const { device, client, run } = await bench('signal', options, { onSet });
    const result = await run(restoreBackup(client, await parseBackup(backupText('signal', ...lines, ...more))));
    const held = ['Extend.60', 'QueueLimit.60', 'MaxPresence.8'].map((name) => device.get(`vehicleDetector${name}`));
    return { result, held, byName: sent.includes('vehicleDetectorExtend') };
  }

  it('goes by block, and leaves the rest of each row', async () => {
    expect(await restore()).toMatchObject({ result: { ok: true }, held: [60, 0, 5], byName: false });
  });

  const refuse = () => {
    throw Refusal.genErr('no downloads');
  };
  it.each([
    ['refuses blocks', { down: refuse }],
    ['misreads them', { down: swapping(5, 6) }],
    ['has two fields swapped both ways, which hold the same', { up: swapping(5, 6), down: swapping(5, 6) }],
  ])('ends right where the device %s', async (_, fault) => {
    expect(await restore(faulty(fault))).toMatchObject({ result: { ok: true }, held: [60, 0, 5], byName: true });
  });

  it('names the value that the device refuses, and changes nothing', async () => {
    const { result, held } = await restore({}, ['vehicleDetectorCallPhase.9: 99']);
    const refused = result.changes.filter(({ outcome }) => outcome !== 'not-written');
    expect(refused).toMatchObject([{ name: 'vehicleDetectorCallPhase.9', outcome: 'refused' }]);
    expect([result.ok, ...held]).toEqual([false, 0, 0, 5]);
  });
});

describe('a restored preempt without bit 4', () => {
  const row = (control: number) => [
    `preemptControl.1: ${control}`,
    'preemptTrackPhase.1: 0x04',
    'preemptTrackGreen.1: 9',
  ];
  const others = (control: number) => rows(7).map((n) => `preemptControl.${n + 1}: ${n < 6 ? control : 0}`);

  it.each([
    ['stays disabled from a backup of the first release', [...row(0), ...others(16)], 'other'],
    ['stays disabled from a backup that keeps none enabled', [...row(0), 'kitPreemptsKeptEnabled.0: 0'], 'other'],
    ["runs from a v02 controller's backup", [...row(1), ...others(0)], 'entryStarted'],
    ['runs from a patch', row(0), 'entryStarted'],
  ])('%s', async (_, lines, state) => {
    const { device, client, run } = await bench('signal');
    const result = await run(restoreBackup(client, await parseBackup(backupText('signal', ...lines))));
    device.hardware.setPreempt(1, true);
    device.clock.advance(1000);
    expect([result.ok, device.get('preemptState.1')]).toEqual([true, preemptState.syntax.labels[state]]);
  });
});

describe('the command line', () => {
  async function signal(options = {}) {
    const device = await emulate('signal', options);
    onTestFinished(() => device.close());
    return { device, block: (verb: string, ...args: string[]) => ntcip(['block', verb, device.address, ...args]) };
  }

  it('reads standard blocks with no schema', async () => {
    const { block } = await signal();
    expect((await block('get', 'split.2', 'splitTime.2.6')).stdout).toBe('splitTime.2.6 = 44 seconds\n');
    expect((await block('get', 'AscMiscBlock', 'unitBackupTime')).stdout).toBe('unitBackupTime.0 = 600 seconds\n');
    const selected = await block('get', 'ascBlockData', '--select', 'ascBlockGetControl=hex:000702010101');
    expect(selected.stdout).toBe('sequenceData.1.2 = 0x05 06 07 08 (phases 5, 6, 7, 8)\n');
  });

  it('sets fields of several blocks in one transaction, or a whole block', async () => {
    const { device, block } = await signal();
    const changes = ['phaseOptions.9=1', 'phaseRing.9=3', 'phaseYellowChange.9=30', 'sequenceData.1.3=hex:09'];
    expect(await block('set', 'ascBlockData', ...changes)).toMatchObject({ status: 0, stderr: '' });
    await block('set', 'overlap', '--value', '00 09 02 02 01 02 020203 00 00 23 05 020405 00 00 23 05');
    expect([device.get('phaseRing.9'), device.get('overlapIncludedPhases.3')]).toEqual([3, fromHex('0405')]);
  });

  it.each([
    [['get', 'phaze'], 2, /the standard blocks are phase, vehDetector/],
    [['get', 'phase.17'], 1, /no such row \(ascBlockErrorStatus 3\)/],
    [['set', 'phase.2', 'phaseWalk.4=9'], 2, /not a field of phase.2/],
    [['set', 'phase', 'phaseRing.2=9'], 1, /does not take the phaseRing of row 1/],
    [['set', 'vehDetector', 'vehicleDetectorDelay.1=5'], 1, /disagrees with vehicleDetectorOptions.1/],
    [['get', 'vehDetector'], 1, /disagrees with vehicleDetectorOptions/],
  ])('refuses %j', async (args, status, message) => {
    const { block } = await signal(faulty({ up: swapping(0, 1) }));
    expect(await block(...args)).toMatchObject({ status, stderr: expect.stringMatching(message) });
  });

  it('is told error 14 for a selection that would not fit a packet', async () => {
    const { device, block } = await signal({ agent: { policy: new Policy({ maxPacketSize: 484 }) } });
    const { status } = await block('get', 'ascBlockData', '--select', 'ascBlockGetControl=hex:000401100110');
    expect([status, device.get('ascBlockErrorStatus')]).toEqual([1, 14]);
  });

  it('finds no difference in objects that a file never names, unless strict', async () => {
    const { device } = await signal();
    const file = join(scratchFolder(), 'old.yaml');
    writeFileSync(file, backupText('signal', 'unitBackupTime.0: 600'));
    const diff = (...more) => ntcip(['diff', file, device.address, '--only', 'unit', ...more]);
    expect(await diff()).toMatchObject({ status: 0, stdout: '', stderr: expect.stringContaining('unitRedRevert') });
    expect((await diff('--strict')).status).toBe(1);
    device.set({ unitBackupTime: 60 });
    expect(await diff()).toMatchObject({ status: 1, stdout: expect.stringMatching(/^unitBackupTime.0: [^\n]*\n$/) });
  });
});
