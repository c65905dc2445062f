import { createSocket } from 'node:dgram';
import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { describe, expect, it, onTestFinished } from 'vitest';
import { emulate } from '../../../../agent/testing/index.ts';
import { decodeTscbm, encodeTscbm } from '../../../../codec/spat/index.ts';
import { dumpJ2735Spat } from '../../../../codec/spat/j2735.ts';
import { fromHex, toHex } from '../../../../codec/text/hex.ts';
import { run } from '../../../../manager/cli/program.ts';
import { Judge } from '../../../../manager/kinds/signal/cli/spat/judge.ts';
import { readSpat } from '../../../../manager/kinds/signal/cli/spat/reading.ts';
import { Streams } from '../../../../manager/kinds/signal/cli/spat/streams.ts';
import { describeNeeding, shared } from '../../../support/needs.ts';
import { ipv4, LINKS, pcap, udp } from '../../decode/packets.ts';
import { decode, hexOf, inChunks } from '../../decode/rig.ts';

const LIMITS = { gapMs: 300, toleranceMs: 100 };

/** Twenty seconds of each form, in which phases 2 and 6 are yellow from message 79 to 118. */
const recorded = { 1: [], 2: [] };
{
  const sendDatagram = async (_, port, bytes) => void recorded[port].push(bytes);
  const spat = ['127.0.0.1:1', '127.0.0.1:2?format=j2735&intersection=9'];
  const signal = await emulate('signal', { inMemory: true, spat, agent: { sendDatagram } });
  signal.set({ 'phaseControlGroupPedCall.1': 0b1000 });
  signal.clock.advance(20_000);
  await signal.close();
}
const { 1: PUSHES, 2: SPATS } = recorded;

const altered = (alter) =>
  PUSHES.map((bytes, i) => encodeTscbm({ ...decodeTscbm(bytes), ...alter(decodeTscbm(bytes), i) }));
const withPhase2 = ({ blocks }, least, most) => ({ blocks: blocks.with(1, { ...blocks[1], phase: { least, most } }) });

function findingsOf(messages, arrivalOf = (i) => 100 * i) {
  const judge = new Judge(LIMITS);
  const findings = messages.flatMap((bytes, i) => (bytes ? judge.hear(readSpat(bytes, 0)[0], arrivalOf(i)) : []));
  return findings.map(({ kind, text }) => `${kind}: ${text}`);
}

describe('the check of SPaT', () => {
  it('finds nothing in an honest stream, however unevenly it comes', () => {
    const uneven = (i) => 100 * i + (i % 3) * 60;
    expect([findingsOf(PUSHES, uneven), findingsOf(SPATS, uneven), findingsOf(PUSHES, () => 0)]).toEqual([[], [], []]);
  });

  it('times a controller that stamps whole seconds by its sequence numbers', () => {
    expect(findingsOf(altered(() => ({ millisecond: 0 })))).toEqual([]);
  });

  it('holds a controller to a promise that it later withdraws', () => {
    expect(findingsOf(altered((push, i) => i === 10 && withPhase2(push, 100, 200)))).toEqual([
      'promise: phase 2: green ended 3.1 s before the earliest time promised',
    ]);
    expect(findingsOf(altered((push, i) => i === 80 && withPhase2(push, 10, 20)))).toEqual([
      'promise: phase 2: yellow went on past the latest time promised',
    ]);
    expect(findingsOf(altered((push, i) => i === 10 && withPhase2(push, 60, 50)))).toEqual([
      'promise: phase 2: green is to last at least 6.0 s and at most 5.0 s',
    ]);
  });

  it('allows the tolerance on either side, and no more', () => {
    const count = (tenths) => findingsOf(altered((push, i) => i === 79 && withPhase2(push, tenths, tenths))).length;
    expect([38, 39, 40, 41, 42].map(count)).toEqual([1, 0, 0, 0, 1]);
  });

  it('excuses a promise that a preempt breaks', () => {
    const preempted = altered((push, i) => (i === 10 ? withPhase2(push, 100, 200) : i > 70 && { status: 0b1000 }));
    expect(findingsOf(preempted)).toEqual([expect.stringMatching(/^excused: phase 2/)]);
  });

  it('reports lost, late and overtaken messages, and blames no promise for them', () => {
    const losing = (messages, from, to) => messages.map((bytes, i) => (i >= from && i < to ? undefined : bytes));
    expect(findingsOf(losing(PUSHES, 75, 85))).toEqual(['gap: a gap of 1.1 s, from sequence 74 to 85']);
    expect(findingsOf(losing(PUSHES, 119, 120))).toEqual(['gap: a gap in the numbers, from sequence 118 to 120']);
    expect(findingsOf(losing(SPATS, 110, 130), () => 0)).toEqual(["gap: a gap of 2.1 s by the controller's clock"]);
    expect(findingsOf(SPATS, (i) => 100 * i + (i > 50 ? 400 : 0))).toEqual(['gap: a gap of 0.5 s']);
    expect(findingsOf(SPATS.with(78, SPATS[79]).with(79, SPATS[78]))).toEqual([expect.stringMatching(/^order/)]);
  });

  it('reports a clock that is set, and blames no promise for it', () => {
    const set = altered(({ secondOfDay }, i) => i > 90 && { secondOfDay: secondOfDay + 2 });
    expect(findingsOf(set)).toEqual(["clock: the controller's clock jumped by 2.1 s"]);
    const leaping = [...SPATS.slice(0, 50), ...SPATS.slice(100)];
    expect(findingsOf(leaping)).toEqual(["clock: the controller's clock jumped by 5.1 s"]);
  });

  it('tells two controllers on one host from one that changes its port', () => {
    const count = (portOf, messageOf, arrivalOf) => {
      const streams = new Streams(LIMITS);
      for (let i = 0; i < 10; i++) {
        const [reading] = readSpat(PUSHES[messageOf(i)], 0);
        streams.of(reading, { host: '127.0.0.1', port: portOf(i) }, arrivalOf(i)).judge.hear(reading, arrivalOf(i));
      }
      return streams.all.length;
    };
    const same = (i) => i;
    expect(
      count(
        (i) => i % 2,
        (i) => i >> 1,
        (i) => 50 * i,
      ),
    ).toBe(2);
    expect(count(same, same, (i) => 100 * i)).toBe(1);
  });
});

describe('ntcip spat', () => {
  /** Sends the messages as soon as the command listens, each once the one before has left. */
  async function listen(args, messages, tty = false) {
    const [stdout, stderr] = [Object.assign(new PassThrough(), { isTTY: tty }), new PassThrough()];
    const socket = createSocket('udp4');
    onTestFinished(() => void socket.close());
    let said = '';
    stderr.on('data', async (text) => {
      said += text;
      const port = Number(/listening on .*:(\d+)/.exec(`${text}`)?.[1]);
      for (const bytes of port ? messages : []) {
        await new Promise((sent) => socket.send(bytes, port, '127.0.0.1', () => setImmediate(sent)));
      }
    });
    let printed = '';
    stdout.on('data', (text) => (printed += text));
    const terminal = {
      stdin: new PassThrough(),
      stdout,
      stderr,
      env: {},
      signal: new AbortController().signal,
      exitCode: 0,
    };
    const status = await run(['spat', '127.0.0.1:0', ...args], terminal);
    return { status, printed, said };
  }
  const PATIENT = ['--check', '--gap', '20s'];

  it('prints countdowns from either form', async () => {
    const { status, printed } = await listen(['--count', '2'], [PUSHES[80], SPATS[80]]);
    expect(status).toBe(0);
    expect(printed).toMatch(
      /phase 2 yellow 3\.9 s, phase 3 red at least 28\.4 s, phase 4 red 5\.4 s.*\n.*intersection 9.*group 2 protected-clearance 3\.9 s/,
    );
  });

  it('draws on a screen, and gives it back', async () => {
    const { printed } = await listen(['--for', '500ms'], [PUSHES[80]], true);
    expect(printed).toMatch(/\[33m {2}phase 2 +yellow +3\.9 s.*\[\?1049l$/);
  });

  it('passes an honest controller', async () => {
    const { status, printed } = await listen([...PATIENT, '--count', '60'], SPATS.slice(70, 130));
    expect([status, printed]).toEqual([
      0,
      expect.stringMatching(/^passed: 0 gaps, 0 broken promises; 60 messages.* 4 changes/),
    ]);
  });

  it('fails one that breaks a promise or sends rubbish', async () => {
    const lying = altered((push, i) => i === 75 && withPhase2(push, 100, 200)).slice(70, 90);
    const { status, printed } = await listen([...PATIENT, '--count', '20', '--json'], [fromHex('CD10'), ...lying]);
    expect(status).toBe(1);
    expect(
      printed
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toMatchObject([
      { finding: 'malformed' },
      { finding: 'promise' },
      { passed: false, messages: 20, brokenPromises: 1, malformed: 1, gaps: 0 },
    ]);
  });

  it('reads the rest of a message that has a bad time mark, and names the mark', async () => {
    const bytes = SPATS[80].slice();
    const find = (field) => (field.name === 'minEndTime' ? field : field.fields.map(find).find(Boolean));
    const { start, end } = find(dumpJ2735Spat(bytes).root);
    for (let bit = start; bit < end; bit++) bytes[bit >> 3] |= 0x80 >> (bit & 7);
    const fault = 'intersections[0].states[0].state-time-speed[0].timing.minEndTime: 65535 is outside (0..36111)';
    const [[sound], [read]] = [readSpat(SPATS[80], 0), readSpat(bytes, 0)];
    expect(read.movements).toEqual(sound.movements.with(0, { ...sound.movements[0], least: undefined }));
    const { status, printed } = await listen([...PATIENT, '--count', '1'], [bytes]);
    expect([status, printed]).toEqual([1, expect.stringContaining(fault)]);
    const [{ notes, damage, summary }] = await decode(toHex(bytes));
    expect([notes, damage, summary]).toEqual([[fault], undefined, expect.stringContaining('intersection 9')]);
  });

  it('fails when nothing comes', async () => {
    expect(await listen(['--check', '--for', '10ms'], [])).toMatchObject({
      status: 1,
      said: expect.stringContaining('no SPaT came'),
    });
  });
});

describeNeeding(['shared'], 'SPaT that others made', () => {
  const vectors = JSON.parse(readFileSync(shared('vectors', 'spat.json'), 'utf8'));
  const all = vectors.map(({ hex }) => fromHex(hex));
  const of = (id) => all[vectors.findIndex((vector) => vector.id === id)];

  it('is explained from hex, a raw dump and a capture, octet for octet', async () => {
    const wrapped = all.flatMap((bytes) => inChunks(bytes, 16).map((line) => toHex(line, ' '))).join('\n');
    const capture = pcap(all.map((bytes) => LINKS.ethernet[1](ipv4(udp(bytes, { port: 6053 }))[0])));
    for (const input of [vectors.map(({ hex }) => hex).join('\n'), wrapped, capture]) {
      const messages = await decode(input);
      expect(messages.map(({ type, damage }) => [type, damage])).toEqual(
        vectors.map(({ format }) => [format, undefined]),
      );
      expect(messages.map((message) => toHex(fromHex(hexOf(message))))).toEqual(all.map((bytes) => toHex(bytes)));
    }
    const dump = await decode(inChunks(Buffer.concat(Array(30).fill(of('mcity'))), 241));
    expect(dump.map(({ summary, damage }) => damage ?? summary)).toEqual(
      Array(30).fill('SPaT push, sequence 93, green 2,6, yellow none'),
    );
  });

  it('is marked as damaged when cut short', async () => {
    for (const [id, type] of Object.entries({ mcity: 'tscbm', 'fhwa-spat-2': 'j2735' })) {
      const messages = await decode(`${toHex(of(id).subarray(0, 60))}\n${toHex(of(id))}`);
      expect(messages).toMatchObject([
        { type, damage: expect.any(String) },
        { type, damage: undefined },
      ]);
    }
  });

  it('is read into countdowns', () => {
    expect(readSpat(of('fhwa-spat-2'), 0)[0].movements[1]).toEqual({
      name: 'group 2',
      state: 'stop-And-Remain',
      least: 1723,
      most: 1723,
    });
    const used = readSpat(of('carma-2'), 0)[0].movements.filter(({ idle }) => !idle);
    expect(used.slice(0, 2)).toMatchObject([
      { name: 'phase 2', state: 'red', least: 8900, most: 20_900 },
      { name: 'phase 4', state: 'green', least: 3900, most: 15_900 },
    ]);
    expect(findingsOf(['carma-2', 'carma-3', 'carma-4'].map(of))).toEqual([]);
  });
});
