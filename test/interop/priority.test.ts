import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { emulate, VirtualClock } from '../../agent/testing/index.ts';
import { fromHex } from '../../codec/text/hex.ts';
import { readReply, snmpRequest } from '../agent/rig.ts';
import { describeNeeding } from '../support/needs.ts';
import { ntcip, scratchFolder } from '../support/programs.ts';

// The requests are laid out as in each program's source. Neither program is run.

const SCP = '1.3.6.1.4.1.1206.4.2.11';
const NOW = Date.UTC(2028, 4, 1, 12) / 1000;
const STATUS = { queued: 2, overridden: 3, active: 4, override: 6, canceled: 8, completed: 13 };
const hex = (number: number, octets: number) => number.toString(16).padStart(2 * octets, '0');

/** A factory signal that rests in 2+6. */
async function factory(options = {}) {
  const signal = await emulate('signal', { clock: new VirtualClock((NOW - 10) * 1000), traffic: 'none', ...options });
  onTestFinished(() => signal.close());
  const run = (seconds) => signal.clock.advance(seconds * 1000);
  run(10);
  return {
    signal,
    run,
    callSide: () => signal.set({ 'phaseControlGroupVehCall.1': 8 }),
    greens: () => signal.get('phaseStatusGroupGreens.1'),
  };
}

async function inMemory() {
  const { signal, ...rest } = await factory({ inMemory: true });
  let reply;
  const link = signal.transport.connect(signal.address, (octets) => (reply = octets));
  const ask = (oid, octets?) => {
    const [type, item] = octets ? ['set', { oid, tag: 0x04, value: fromHex(octets) }] : ['get', oid];
    link.send(snmpRequest(type, [item], { version: 'v1', community: 'public' }));
    const { outcome, values } = readReply(reply);
    if (outcome !== 'noError 0') throw new Error(outcome);
    return values[0];
  };
  return { signal, ask, ...rest };
}

const TABLESPOON = `${'20'.repeat(13)}31323334 02 00 01`;

describe('Tablespoon', () => {
  it.each([
    ['the number of its request', `01 ${TABLESPOON} 04D2`],
    ['the next number, as it really does', `02 ${TABLESPOON} 04D2`],
    ['no intersection, as it once did', `02 ${TABLESPOON}`],
  ])('holds the green until it cancels with %s', async (_, cancel) => {
    const { signal, ask, run, callSide, greens } = await inMemory();
    ask(`${SCP}.2.1.0`, `01 ${TABLESPOON} 0000 0000 04D2`);
    callSide();
    run(10);
    expect([greens(), ask(`${SCP}.1.1.1.9.1`), signal.get('spatStatus') & 16]).toEqual([0x22, STATUS.active, 16]);
    ask(`${SCP}.2.5.0`, cancel);
    run(1);
    expect([greens(), ask(`${SCP}.1.1.1.9.1`), signal.get('spatStatus') & 16]).toEqual([0, STATUS.canceled, 0]);
  });
});

describe("V2X-Hub's PriorityPlugin", () => {
  const key = `07 ${'00'.repeat(13)}C0FFEE01 03 01 01`;

  it('requests, updates, cancels and clears as a generator', async () => {
    const { ask, run, callSide, greens } = await inMemory();
    // Its default times have the vehicle leave before it arrives.
    ask(`${SCP}.2.8.0`, `${key} 0005 0003 ${hex(NOW - 1, 4)}`);
    expect([ask(`${SCP}.1.1.1.12.1`), ask(`${SCP}.2.8.0`).length]).toEqual([NOW + 4, 29]);
    callSide();
    run(3);
    // A time from another clock counts from receipt.
    ask(`${SCP}.2.9.0`, `${key} 0006 0009 ${hex(NOW - 86_400, 4)}`);
    run(8);
    expect([greens(), ask(`${SCP}.1.1.1.13.1`)]).toEqual([0x22, NOW + 12]);
    ask(`${SCP}.2.5.0`, key);
    run(2);
    ask(`${SCP}.2.6.0`, key);
    expect([greens(), ask(`${SCP}.1.1.1.9.1`)]).toEqual([0, 1]);
  });

  it.each([1, 2])('exchanges its table with the coordinator at arc %i, as a server', async (arc) => {
    const { ask, run, callSide, greens } = await inMemory();
    const exchange = (...rows) => {
      const filled = rows.map(
        ([strategy, from, to, status]) => hex(strategy, 1) + hex(NOW + from, 4) + hex(NOW + to, 4) + hex(status, 1),
      );
      ask(`${SCP}.4.${arc}.0`, filled.join('') + `${'00'.repeat(9)}01`.repeat(10 - rows.length) + '00'.repeat(10));
      const answer = ask(`${SCP}.4.${arc}.0`);
      expect([answer.length, answer[100], answer[10 * rows.length + 9]]).toEqual([110, 0, 1]);
      return rows.map((_, i) => answer[10 * i + 9]);
    };
    const { queued, active, completed, override, overridden } = STATUS;
    exchange();
    expect(exchange([1, 5, 8, queued])).toEqual([active]);
    callSide();
    run(7);
    expect(exchange([1, 9, 12, queued])).toEqual([active]);
    run(4);
    expect(greens()).toBe(0x22);
    run(2);
    // It says readyQueued until it has read that the request is over, and then sorts the row to the end.
    expect([greens(), ...exchange([1, 9, 12, queued])]).toEqual([0, completed]);
    expect(exchange([1, 40, 45, queued], [1, 9, 12, completed])).toEqual([active, completed]);
    expect(exchange([1, 40, 45, override], [1, 9, 12, completed], [2, 20, 25, queued])).toEqual([
      overridden,
      completed,
      active,
    ]);
    expect(ask(`${SCP}.3.2.1.2.3`)).toBe(2);
    run(11);
    expect(greens()).toBe(0x88);
  });
});

describeNeeding(['snmpset', 'snmpget'], 'Net-SNMP', () => {
  it("gets its echo of Tablespoon's request, and an early green", async () => {
    const { signal, run, greens } = await factory();
    const snmp = async (tool, ...words) =>
      (
        await promisify(execFile)(tool, [
          '-v1',
          '-c',
          'public',
          '-m',
          '',
          '-Oqvx',
          signal.address.replace('udp://', ''),
          ...words,
        ])
      ).stdout.replace(/[\s"]/g, '');
    const request = `01 ${'20'.repeat(13)}31323334 02 00 02 0000 0000 04D2`.replaceAll(' ', '');
    expect(await snmp('snmpset', `${SCP}.2.1.0`, 'x', request)).toBe(request);
    run(6);
    expect([greens(), await snmp('snmpget', `${SCP}.1.1.1.9.1`)]).toEqual([0x88, '4']);
    await expect(snmp('snmpset', `${SCP}.2.1.0`, 'x', '01')).rejects.toThrow('badValue');
  });
});

describe('ntcip priority', () => {
  it('requests, updates, shows and cancels', async () => {
    const { signal, run, greens } = await factory();
    const priority = (verb, ...flags) => ntcip(['priority', verb, signal.address, ...flags]);
    const bus = ['--vehicle', 'Bus 12', '--strategy', '2'];
    expect(await priority('request', ...bus)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('being served'),
    });
    await priority('request', ...bus, '--arrival', '20s');
    run(12);
    expect(greens()).toBe(0x88);
    const shown = (await priority('show')).stdout;
    expect(shown).toMatch(/^Strategy 1: phases 2\+6 {2}Main street$/m);
    expect(shown).toMatch(/^Bus 12 +1 +3 +1 +2 +in 8 s +in 13 s +being served \(activeProcessing\)\n$/m);
    expect(JSON.parse((await priority('cancel', ...bus, '--json')).stdout).status).toBe('closedCanceled');
    expect(JSON.parse((await priority('show', '--json')).stdout).requests).toEqual([]);
    expect(await priority('cancel', ...bus)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('no request'),
    });
    expect(await priority('request', '--strategy', '9')).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('cannot run'),
    });
    expect((await priority('request', '--arrival', '9s', '--departure', '3s')).stderr).toContain('before --arrival');
  });

  it('says that a sign gives no priority', async () => {
    const sign = await emulate('sign');
    onTestFinished(() => sign.close());
    for (const verb of ['request', 'show'])
      expect((await ntcip(['priority', verb, sign.address])).stderr).toContain('no objects of NTCIP 1211');
  });

  it('has its settings backed up and restored, and no request', async () => {
    const [{ signal: from }, { signal: to }] = [await factory(), await factory()];
    const settings = {
      'priorityStrategyServicePhases.3': Uint8Array.of(1, 6),
      'priorityStrategyMaximumExtensionTime.2.1': 7,
      priorityRequestReserviceClass2Time: 90,
    };
    from.set(settings);
    await ntcip(['priority', 'request', from.address]);
    const file = join(scratchFolder(), 'signal.yaml');
    expect((await ntcip(['backup', from.address, file, '--only', 'scp'])).status).toBe(0);
    expect((await ntcip(['restore', to.address, file])).status).toBe(0);
    to.reboot();
    expect(Object.keys(settings).map((name) => to.get(name))).toEqual(Object.values(settings));
    expect(to.get('priorityRequestStatusInPRS.1')).toBe(1);
  });
});
