import { describe, expect, it } from 'vitest';
import { fromHex, toHex } from '../../../../codec/text/hex.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { CENTRE, each, EIGHT, modelWith, OPTION, type Rig, rig, type Settings, structure } from './rig.ts';

const LEFTS_APART = { 'phaseConcurrency.1': [6], 'phaseConcurrency.5': [2] };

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
    ['PHASE 01 MUTUAL FAULT', { 'phaseConcurrency.1': [5, 6, 9] }],
    ['SEQ 01 RING 1 FAULT', { 'sequenceData.1.1': [1, 2, 3, 4, 9] }],
    ['SEQ 01 RING 2 PHS OMITTED', { 'phaseRing.9': 2 }],
    ['SEQ 01 SEQUENCING FAULT', { ...LEFTS_APART, 'sequenceData.1.1': [2, 1, 3, 4], 'sequenceData.1.2': [6, 5, 7, 8] }],
    ['START PHASE DISABLE FAULT', { 'phaseStartup.9': 'greenWalk' }],
    ['FLASH ENTRY CG FAULT', each('phaseOptions', [2, 8], OPTION.flashEntry)],
    ['FLASH ENTRY RING FAULT', each('phaseOptions', [2, 4], OPTION.flashEntry)],
    ['FLASH ENTRY DISABLE FAULT', { 'phaseOptions.9': 2 }],
    ['FLASH EXIT CG FAULT', each('phaseOptions', [2, 8], OPTION.flashExit)],
    ['FLASH EXIT RING FAULT', each('phaseOptions', [2, 4], OPTION.flashExit)],
    ['FLASH EXIT DISABLE FAULT', { 'phaseOptions.9': 4 }],
    ...['Track', 'Dwell', 'Exit'].flatMap((stage) =>
      Object.entries({ CG: [4, 6], RING: [1, 2], MULTI: [2, 2], DISABLE: [9] }).map(([fault, list]) => [
        `PE ${stage.toUpperCase()} PHASE ${fault} FAULT`,
        { [`preempt${stage}Phase.7`]: list },
      ]),
    ),
    ['OVLP INC PHASE MULTI FAULT', { 'overlapIncludedPhases.1': [2, 2] }],
    ['OVLP MOD PHASE MULTI FAULT', { 'overlapModifierPhases.1': [1, 1] }],
    ['PE DWELL PED MULTI FAULT', { 'preemptDwellPed.1': [2, 2] }],
    ['PE CYCLING PHASE MULTI FAULT', { 'preemptCyclingPhase.1': [4, 4] }],
    ['PE CYCLING PED MULTI FAULT', { 'preemptCyclingPed.1': [4, 4] }],
    ['PE TRACK OVLP MULTI FAULT', { 'preemptTrackOverlap.1': [1, 1] }],
    ['PE DWELL OVLP MULTI FAULT', { 'preemptDwellOverlap.1': [1, 1] }],
    ['PE CYCLING OVLP MULTI FAULT', { 'preemptCyclingOverlap.1': [1, 1] }],
    ['PE DWELL PED PARENT FAULT', { 'preemptDwellPed.1': [4] }],
    ['PE TRACK OVERLAP FAULT', { 'preemptTrackOverlap.1': [1] }],
    ['PE DWELL OVERLAP FAULT', { 'preemptDwellOverlap.1': [1], 'overlapIncludedPhases.1': [4] }],
    ['PE 01 TRACK CLEARANCE FAULT', { 'preemptTrackPhase.1': [4], 'preemptTrackRedClear.1': 5 }],
    ['OVLP 01 YELLOW FAULT', { 'overlapIncludedPhases.1': [2], 'overlapTrailGreen.1': 3 }],
    ['CHANNEL 04 FLASH FAULT', each('channelFlash', [2, 4], 2)],
    ['CHANNEL 13 SOURCE FAULT', { 'channelControlSource.13': 9 }],
  ])('find %s and change nothing', (fault, settings) => {
    const signal = rig();
    const before = Object.keys(settings).map(signal.get);
    expect(signal.download(settings)).toMatch(new RegExp(`^${fault}: `));
    expect(Object.keys(settings).map(signal.get)).toEqual(before);
  });

  it('pass a lead-lag sequence and lists padded with zeros, and say so', () => {
    const signal = rig();
    signal.set({ dbCreateTransaction: 'transaction' });
    signal.set({ ...LEFTS_APART, 'sequenceData.1.2': [6, 5, 7, 8, 0, 0], 'overlapIncludedPhases.1': [2, 0, 0] });
    signal.set({ dbCreateTransaction: 'verify' });
    signal.run(0);
    expect(Buffer.from(signal.get('dbVerifyError') as never).toString()).toBe('NO VERIFICATION ERROR');
  });

  it('let a signal start with a fault that it can run with, warn once, and take direct sets that add none', () => {
    const signal = rig({ 'overlapIncludedPhases.1': [2, 2] });
    signal.set({ 'phaseWalk.2': 9 });
    expect(signal.messages).toEqual([expect.stringContaining('OVLP INC PHASE MULTI FAULT: overlapIncludedPhases.1')]);
    expect(() => signal.set({ 'overlapIncludedPhases.2': [4, 4] })).toThrow(/MULTI FAULT/);
    expect(signal.download({ 'phaseWalk.2': 8 })).toMatch(/MULTI FAULT/);
    expect(signal.download({ 'overlapIncludedPhases.1': [2] })).toBeUndefined();
  });

  it('let a direct set take a phase out of service, though a verify would not', () => {
    const signal = rig();
    signal.set({ 'phaseOptions.3': 0 });
    expect(signal.download({})).toBe('PE DWELL PHASE DISABLE FAULT: phase 3 in preempt 6 is disabled');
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
    { 'kitPhaseOpposingPhase.1': 17 },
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

  // The examples of NTCIP 1202 v02 section 3 that are printed whole.
  const ASC = '2B0601040189360402 01';
  const EXAMPLES = {
    2: '00 02 02 02 01 02 02000000 03000000',
    3: '00 03 02 02 01 02 500001 640501',
    4: '00 04 01 02 01 02 01 04 140200 140201 190200 190201',
    5: '00 05 02 02 01 02 020000 030000',
    7: '00 07 01 02 01 02 01 04 0401020304 0405060708 0402010403 0406050807',
    8: '00 08 02 02 01 02 02020207 0302040F',
    9: '00 09 02 02 01 02 020203 00 00 23 05 020405 00 00 23 05',
    10: '00 0A 02 02 01 02 0100 0100',
    11: '00 0B 02 02 01 02 1FFE 04 FFFFFFFE 02 1FFE 08 FFFFFFFE 03',
    12: `00 0C 01 02 01 02 01 04 ${['0430', '0600', '0530', '0800'].map((at, i) => `${at} 0F ${ASC} 05030101 0${1 + (i % 2)}`).join('')}`,
    14: '00 0E 02 02 01 02 0A 00000000 07436C6173732032 0A 00000000 07436C6173732033',
    18: '00 12 01 01 00F0 1E 05 02 0384 14 00 03 04 02 0000 03 FFFFB9B0',
  };
  const packed = (hex: string) => hex.replaceAll(' ', '');
  const headerOf = (data: string, octets = /^00 0[47CF]/.test(data) ? 6 : /^00 12/.test(data) ? 2 : 4) =>
    packed(data).slice(0, 2 * octets);

  it.each(Object.entries(EXAMPLES))("take the standard's example of block %s and give it back", (_, data) => {
    const signal = rig();
    expect(signal.download({ ascBlockData: octets(data) })).toBeUndefined();
    expect(upload(signal, headerOf(data))).toBe(packed(data));
  });

  it('take the example of event configurations, whose zeros lack an octet, and give it back in OER', () => {
    const signal = rig();
    const rows = (zero: string) =>
      ['09', '08'].map((arc) => `01 02 ${zero} ${zero} ${`0D ${ASC} 03 ${arc} 00 `.repeat(2)} 03`).join('');
    expect(signal.download({ ascBlockData: octets(`00 0D 02 02 01 02 ${rows('00')}`) })).toBeUndefined();
    expect(upload(signal, '00 0D 02 02')).toBe(packed(`00 0D 02 02 01 02 ${rows('0100')}`));
  });

  it('define dynamic objects as in the examples, but not over STMP', () => {
    const signal = rig();
    const blocks = [
      `00 0F 01 02 01 02 01 04 0D ${ASC} 040A00 0D ${ASC} 040C00 0E ${ASC} 02050100 0E ${ASC} 02050200`,
      '00 10 01 02 01 02 05544D432032 05544D432032',
      '00 11 01 02 01 02 01 01',
    ];
    const steps = ['00 11 01 02 01 02 02 02', ...blocks].map((data) => ({ ascBlockData: octets(data) }));
    expect(signal.download(...steps)).toBeUndefined();
    expect(blocks.map((data) => upload(signal, headerOf(data)))).toEqual(blocks.map(packed));
    const { registry } = signal.model;
    const [oid, stmp] = [`${asc.ascBlockData.oid}.0`, { ...CENTRE, principal: undefined }];
    expect(() => registry.get(signal.device, oid, stmp)).toThrow(expect.objectContaining({ status: 'genErr' }));
    signal.set({ dbCreateTransaction: 'transaction' });
    expect(() => registry.set(signal.device, [{ oid, value: fromHex(packed(blocks[2])) }], stmp)).toThrow(/STMP/);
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
    ['00 13 01 01', 2],
    ['', 13],
    ['00', 13],
    ['00 12 01 01', 13],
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
    ['00 0A 01 01 01 01 0102', 102],
    ['FF 01 01 01 01 01 04 01 0100', 1],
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

describe('port 1', () => {
  it('has the backend poll the devices that are present, and reports their faults', () => {
    const { emulator, get, label, set } = rig();
    set({ 'port1DevicePresent.17': 1, 'port1Frame40Enable.17': 1 });
    expect(emulator.port1.devices).toEqual([{ address: 16, frame40: true }]);
    const state = () => [label('port1Status.17'), get('port1FaultFrame.17'), get('unitAlarmStatus2') & 4];
    expect([label('port1Status.1'), ...state()]).toEqual(['other', 'online', 0, 0]);
    emulator.port1.fail(16, 129);
    expect(state()).toEqual(['responseFault', 129, 4]);
    emulator.port1.fail(16, undefined);
    expect(state()).toEqual(['online', 129, 0]);
  });

  it('takes no device in a cabinet that has no bus', () => {
    const { set } = rig({}, { backend: () => ({ read() {}, write() {} }) });
    set({ 'port1DevicePresent.1': 0 });
    expect(() => set({ 'port1DevicePresent.1': 1 })).toThrow(/no port 1/);
  });
});
