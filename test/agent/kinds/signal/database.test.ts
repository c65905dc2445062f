import { describe, expect, it } from 'vitest';
import { fromHex, toHex } from '../../../../codec/text/hex.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { CENTRE, each, EIGHT, modelWith, OPTION, type Rig, rig, type Settings, structure } from './rig.ts';

describe('the consistency checks', () => {
  it.each<[string, Settings]>([
    ['PHASE 04 YELLOW FAULT', { 'phaseYellowChange.4': 29 }],
    ['PHASE 01 CONCURRENCY FAULT', { 'phaseConcurrency.1': [2, 5, 6] }],
    ['PHASE 02 MUTUAL FAULT', { 'phaseConcurrency.2': [5, 6, 8] }],
    ['SEQ 01 SAME PHASE FAULT', { 'sequenceData.1.1': [1, 2, 2, 3, 4] }],
    ['SEQ 01 RING 1 FAULT', { 'sequenceData.1.1': [1, 2, 3, 4, 8] }],
    ['SEQ 01 RING 2 PHS OMITTED', { 'sequenceData.1.2': [5, 6, 8] }],
    ['SEQ 03 RING 2 PHS OMITTED', { 'sequenceData.3.1': [1, 2, 3, 4] }],
    ['SEQ 01 RING SEQ FAULT', { 'sequenceData.1.1': [1, 3, 2, 4] }],
    ['SEQ 01 CG SEQ FAULT', { 'sequenceData.1.2': [7, 8, 5, 6] }],
    ['START PHASE RING FAULT', { 'phaseStartup.1': 'greenWalk' }],
    ['START PHASE CG FAULT', { 'phaseStartup.6': 'phaseNotOn', 'phaseStartup.8': 'yellowChange' }],
    ['FLASH EXIT PHASE CG FAULT', each('phaseOptions', [2, 8], OPTION.flashExit)],
    ['PE 01 TRACK PHASE CG FAULT', { 'preemptTrackPhase.1': [4, 6] }],
    ['PE 07 DWELL PHASE RING FAULT', { 'preemptDwellPhase.7': [1, 2] }],
    ['PE 01 DWELL PED FAULT', { 'preemptDwellPed.1': [4] }],
    ['PE 01 TRACK OVERLAP FAULT', { 'preemptTrackOverlap.1': [1] }],
    ['PE 01 TRACK CLEARANCE FAULT', { 'preemptTrackPhase.1': [4], 'preemptTrackRedClear.1': 5 }],
    ['OVLP 01 YELLOW FAULT', { 'overlapIncludedPhases.1': [2], 'overlapTrailGreen.1': 3 }],
    ['CHANNEL 04 FLASH FAULT', each('channelFlash', [2, 4], 2)],
    ['CHANNEL 13 SOURCE FAULT', { 'channelControlSource.13': 9 }],
  ])('find %s and change nothing', (fault, settings) => {
    const signal = rig();
    const before = Object.keys(settings).map(signal.get);
    expect(signal.download(settings)).toContain(`${fault}: `);
    expect(Object.keys(settings).map(signal.get)).toEqual(before);
  });

  it('guard a direct set too', () => {
    const signal = rig();
    expect(() => signal.set({ 'phaseYellowChange.2': 10 })).toThrow(/YELLOW FAULT/);
    expect(() => signal.set({ 'phaseConcurrency.2': [5, 6] })).toThrow(/only in a transaction/);
  });

  it.each<Settings>([
    { 'phaseRing.1': 5 },
    { 'sequenceData.1.1': [17] },
    { 'vehicleDetectorCallPhase.1': 17 },
    { 'vehicleDetectorDelay.1': 2551 },
    { 'preemptControl.1': 64 },
    { 'channelFlash.1': 1 },
    { 'overlapType.1': 'other' },
    { 'phaseOptions.1': 0x4001 },
    { 'timebaseAscPattern.1': 17 },
    { coordForceMode: 'other' },
  ])('refuse %o in a set and at start-up', (settings) => {
    const [name] = Object.keys(settings);
    expect(() => rig().set(settings)).toThrow(expect.objectContaining({ status: 'wrongValue' }));
    expect(() => modelWith(settings).start()).toThrow(`the configuration is refused: ${name}`);
  });
});

describe('a change in mid-interval', () => {
  it.each([
    [30, 0, 4, 1.5],
    [60, 30, 6, 3],
  ])('to yellow %i and red %i can only lengthen the clearance', (yellow, red, ...shown) => {
    const signal = rig({ 'phaseOptions.4': OPTION.minimumRecall });
    signal.until(9);
    signal.set({ 'phaseYellowChange.2': yellow, 'phaseRedClear.2': red });
    signal.run(20);
    expect([...signal.spans(2, 8, 9), ...signal.spans(2, 10, 11)]).toEqual(shown);
  });

  it('of the ring structure waits for all-red', () => {
    const signal = rig(each('phaseOptions', EIGHT, OPTION.minimumRecall));
    signal.until(2);
    expect(
      signal.download({
        ...structure([
          [[2], [4]],
          [[8], [6]],
        ]),
        ...each('phaseStartup', [2, 8], 'greenNoWalk'),
      }),
    ).toBeUndefined();
    signal.run(30);
    expect([signal.spans(6), signal.times(12, 6), signal.times(1, 8)]).toEqual([[8], [13.5], [15.5]]);
    expect([signal.greens(), signal.device.monitorFault]).toEqual([[2, 8], undefined]);
  });
});

describe('block objects', () => {
  const octets = (hex: string) => [...fromHex(hex.replaceAll(' ', ''))];
  const upload = (signal: Rig, control: string) => {
    signal.set({ ascBlockGetControl: octets(control) });
    return toHex(signal.get('ascBlockData') as never);
  };

  it('hold a header, a count and the rows in OER', () => {
    const signal = rig();
    const phase2 = '07 0B 08 1E 1E 2D 28 0F 00 00 00 00 00 00 00 00 00 00 04 0001 01 02 05 06';
    expect(upload(signal, '00 00 02 01')).toBe(`00 00 02 01 01 01 ${phase2}`.replaceAll(' ', ''));
    expect(upload(signal, '00 04 01 02 02 02')).toBe(
      '00 04 01 02 02 02 01 04 0E0200 2C0201 100200 380201'.replaceAll(' ', ''),
    );
  });

  it('copy one controller to another', () => {
    const changes = {
      'phaseWalk.16': 9,
      'vehicleDetectorDelay.64': 300,
      'pedestrianDetectorCallPhase.9': 2,
      'patternOffsetTime.3': 7,
      'splitTime.16.15': 20,
      'timebaseAscPattern.32': 2,
      'preemptExitPhase.8': [4, 8],
      'sequenceData.1.1': [2, 1, 3, 4],
      'channelFlash.2': 2,
      'overlapTrailRed.8': 5,
      'timeBaseScheduleDate.2': 0xfffffffe,
      'dayPlanActionNumberOID.16.2': `${asc.timebaseAscActionNumber.oid}.3`,
    };
    const [from, to] = [rig(changes), rig()];
    const controls = [
      '000110',
      '010140',
      '020110',
      '030110',
      '0401100110',
      '050120',
      '060108',
      '0701040110',
      '080118',
      '090108',
      '0B0120',
      '0C01100110',
    ];
    expect(
      to.download(...controls.map((control) => ({ ascBlockData: octets(upload(from, `00${control}`)) }))),
    ).toBeUndefined();
    expect(Object.keys(changes).map(to.get)).toEqual(Object.keys(changes).map(from.get));
  });

  it.each([
    ['01 00 01 01', 1],
    ['00 0A 01 01', 2],
    ['00 00 00 01', 3],
    ['00 00 10 02', 4],
    ['00 04 01 01 11 01', 5],
    ['00 04 01 01 01 00', 6],
    ['00 04 01 01', 13],
    ['00 00 01 01 01 01', 13],
  ])('refuse the control %s with error %i', (control, error) => {
    const signal = rig();
    expect(() => upload(signal, control)).toThrow(expect.objectContaining({ status: 'wrongValue' }));
    expect(signal.get('ascBlockErrorStatus')).toBe(error);
    upload(signal, '00 00 01 01');
    expect(signal.get('ascBlockErrorStatus')).toBe(0);
  });

  it.each([
    ['00 03 01 02 01 02 5A0001 5A00', 13],
    ['00 03 01 01 01 01 5A0001 00', 13],
    ['00 03 01 02 01 01 5A0001', 14],
    ['00 03 01 02 01 02 5A0001 5A0011', 203],
    ['00 08 01 01 01 01 01020401', 104],
    ['00 04 01 01 01 01 01 01 0A0900', 102],
  ])('refuse the data %s with error %i, and keep none of it', (data, error) => {
    const signal = rig();
    signal.set({ dbCreateTransaction: 'transaction' });
    expect(() => signal.set({ ascBlockData: octets(data) })).toThrow(expect.objectContaining({ status: 'wrongValue' }));
    signal.set({ dbCreateTransaction: 'verify' });
    signal.run(0);
    signal.set({ dbCreateTransaction: 'normal' });
    expect([signal.get('ascBlockErrorStatus'), signal.get('patternCycleTime.1')]).toEqual([error, 80]);
  });

  it('need a transaction, and are no way round a view', () => {
    const { model, device, set } = rig();
    const binding = { oid: `${asc.ascBlockData.oid}.0`, value: Uint8Array.from(octets('00 03 01 01 01 01 5A0001')) };
    expect(() => model.registry.set(device, [binding], CENTRE)).toThrow(/only in a transaction/);
    set({ dbCreateTransaction: 'transaction' });
    const reader = {
      ...CENTRE,
      mayWrite: (object) => object !== asc.patternOffsetTime,
      mayRead: (object) => object !== asc.phaseWalk,
    };
    expect(() => model.registry.set(device, [binding], reader)).toThrow(
      expect.objectContaining({ status: 'noAccess' }),
    );
    expect(model.registry.get(device, binding.oid, reader)).toBeUndefined();
  });
});
