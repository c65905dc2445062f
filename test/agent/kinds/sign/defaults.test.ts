import { describe, expect, it } from 'vitest';
import { MemoryStorage } from '../../../../agent/state/storage.ts';
import { fromHex, toHex } from '../../../../codec/text/hex.ts';
import { dmsActionIndex } from '../../../../mibs/generated/ntcip1203.ts';
import { benchSign } from './bench-sign.ts';

const MINUTE = 60_000;
const CURRENT_BUFFER = fromHex('0500010000');

function signWithDefaults(options) {
  const sign = benchSign(options);
  ['ShortPowerRecovery', 'LongPowerRecovery', 'Reset', 'CommunicationsLoss', 'PowerLoss', 'EndDuration'].forEach(
    (name, i) => {
      sign.store(`3.${10 + i}`, name);
      sign.set({ [`dms${name}Message`]: sign.id(`3.${10 + i}`) });
    },
  );
  return sign;
}

function powerCycle(sign, ms) {
  sign.agent.stop();
  sign.clock.advance(ms);
  sign.agent.restart();
}

describe('the end of a duration', () => {
  it('comes to the second, with the minutes rounded up, whatever the time of day does', () => {
    const sign = signWithDefaults();
    sign.show('BRIEF', { minutes: 2 });
    sign.set({ globalTime: 2_000_000_000 });
    const seen = [59_999, 1, 59_999].map((ms) => (sign.clock.advance(ms), sign.get('dmsMessageTimeRemaining')));
    expect(seen).toEqual([2, 1, 1]);
    sign.clock.advance(1);
    expect([...sign.current(), sign.get('dmsMessageTimeRemaining')]).toEqual(['EndDuration', 'endDuration', 65535]);
    expect(toHex(sign.raw('dmsActivateMessage'))).toBe(`FFFFFF${toHex(sign.id('3.15'))}7F000001`);
    expect(toHex(sign.raw('dmsMsgRequesterID'))).toBe('00000000');
  });

  it('can be put off, or brought to now', () => {
    const sign = signWithDefaults();
    sign.show('BRIEF', { minutes: 1 });
    sign.set({ dmsMessageTimeRemaining: 5 });
    sign.clock.advance(4 * MINUTE);
    expect(sign.current()[0]).toBe('BRIEF');
    sign.set({ dmsMessageTimeRemaining: 0 });
    expect(sign.current()[0]).toBe('EndDuration');
  });

  it('blanks the sign and says why when the default message has changed', () => {
    const sign = signWithDefaults();
    sign.store('3.15', 'EDITED');
    sign.show('BRIEF', { minutes: 1 }, { RunTimePriority: 255 });
    sign.clock.advance(MINUTE);
    expect([...sign.current(), sign.get('dmsActivateMsgError'), sign.isLit()]).toEqual([
      '',
      'endDuration',
      'messageCRC',
      false,
    ]);
  });
});

describe('loss of communications', () => {
  it('counts from the last request, and acts once for each silence', () => {
    const sign = signWithDefaults();
    sign.set({ dmsTimeCommLoss: 2 });
    sign.clock.advance(MINUTE);
    sign.agent.answer(fromHex('302602010004067075626C6963A019020101020100020100300E300C06082B060102010103000500'));
    sign.clock.advance(2 * MINUTE);
    expect(sign.current()[0]).toBe('');
    sign.clock.advance(1000);
    expect([...sign.current(), sign.errorBits()]).toEqual(['CommunicationsLoss', 'commLoss', [1]]);
    sign.show('PANEL');
    sign.clock.advance(5 * MINUTE);
    expect(sign.current()[0]).toBe('PANEL');
  });

  it('is not counted under local control', () => {
    const sign = signWithDefaults();
    sign.set({ dmsTimeCommLoss: 1, dmsControlMode: 'local' });
    sign.clock.advance(5 * MINUTE);
    sign.hardware.setLocalControl(true);
    sign.hardware.setLocalControl(false);
    sign.clock.advance(MINUTE);
    expect(sign.current()[0]).toBe('');
    sign.clock.advance(1000);
    expect(sign.current()[0]).toBe('CommunicationsLoss');
  });
});

describe('a restart', () => {
  it('by command shows the reset message, that once', () => {
    const sign = signWithDefaults();
    sign.set({ dmsSWReset: 1 });
    sign.clock.advance(0);
    expect([...sign.current(), sign.get('dmsSWReset')]).toEqual(['Reset', 'reset', 0]);
    powerCycle(sign, 0);
    expect(sign.current()).toEqual(['LongPowerRecovery', 'powerRecovery']);
  });

  it.each([
    [30_000, 'ShortPowerRecovery'],
    [30_001, 'LongPowerRecovery'],
  ])('after %i ms without power shows %s', (ms, message) => {
    const sign = signWithDefaults();
    sign.set({ dmsShortPowerLossTime: 30 });
    sign.clock.advance(10 * MINUTE);
    powerCycle(sign, ms);
    expect(sign.current()).toEqual([message, 'powerRecovery']);
  });

  it('resumes even a volatile message, less the outage and in its own defaults', () => {
    const sign = signWithDefaults();
    sign.set({ dmsLongPowerRecoveryMessage: CURRENT_BUFFER });
    sign.store('4.1', 'RESUMED');
    sign.set({ dmsActivateMessage: sign.code('4.1', { minutes: 10 }) });
    sign.set({ defaultJustificationLine: 'left' });
    const { picture } = sign.hardware;
    powerCycle(sign, 4 * MINUTE);
    expect([...sign.current(), sign.get('dmsMessageTimeRemaining')]).toEqual(['RESUMED', 'powerRecovery', 6]);
    expect(sign.hardware.picture).toEqual(picture);
    powerCycle(sign, 7 * MINUTE);
    expect(sign.current()).toEqual(['EndDuration', 'endDuration']);
  });

  it('resumes after a crash, which saves nothing on the way down', () => {
    const sign = signWithDefaults();
    sign.set({ dmsLongPowerRecoveryMessage: CURRENT_BUFFER });
    sign.show('RESUMED');
    const storage = new MemoryStorage();
    storage.write(JSON.parse(JSON.stringify([...sign.storage.records])));
    expect(benchSign({ storage }).current()).toEqual(['RESUMED', 'powerRecovery']);
  });
});

it('activates the power loss message while the face has no power, and then goes back', () => {
  const sign = signWithDefaults();
  sign.set({ dmsShortPowerLossTime: 60, dmsShortPowerRecoveryMessage: CURRENT_BUFFER });
  sign.show('BEFORE');
  sign.hardware.setPower(false);
  expect([...sign.current(), sign.get('powerSource'), sign.errorBits()]).toEqual([
    'PowerLoss',
    'powerLoss',
    'noSignPower',
    [2],
  ]);
  sign.clock.advance(5000);
  sign.hardware.setPower(true);
  expect([...sign.current(), sign.isLit()]).toEqual(['BEFORE', 'powerRecovery', true]);
});

it('writes nothing while it only runs', () => {
  const sign = benchSign();
  sign.show('[f1][np]B', { minutes: 60 });
  let writes = 0;
  sign.storage.write = () => writes++;
  sign.clock.advance(2 * MINUTE);
  expect(writes).toBe(0);
});

describe('the schedule', () => {
  function scheduledSign() {
    const sign = benchSign();
    sign.store('3.1', 'FIRST');
    sign.store('3.2', 'SECOND');
    sign.set({
      'dmsActionMsgCode.1': sign.id('3.1'),
      'dmsActionMsgCode.2': fromHex('0300020000'),
      'dmsActionMsgCode.3': fromHex('0300090000'),
    });
    for (const event of [1, 2, 3]) {
      const action = `${dmsActionIndex.oid}.${event}`;
      sign.set({
        [`dayPlanHour.1.${event}`]: 12,
        [`dayPlanMinute.1.${event}`]: event,
        [`dayPlanActionNumberOID.1.${event}`]: action,
      });
    }
    sign.set({
      'timeBaseScheduleMonth.1': 2,
      'timeBaseScheduleDay.1': 0xfe,
      'timeBaseScheduleDate.1': 1 << 5,
      'timeBaseScheduleDayPlan.1': 1,
    });
    return sign;
  }

  it('fills row 6.1, and is shown only once that row is activated', () => {
    const sign = scheduledSign();
    sign.clock.advance(MINUTE);
    expect([sign.get('dmsMessageMultiString.6.1'), sign.current()[0]]).toEqual(['FIRST', '']);
    sign.set({ 'dmsMessageRunTimePriority.6.1': 40, dmsActivateMessage: sign.code('6.1', { crc: 0 }) });
    expect([...sign.current(), sign.get('dmsMessageRunTimePriority.5.1')]).toEqual(['FIRST', 'timebasedScheduler', 40]);
    sign.clock.advance(MINUTE);
    expect([sign.current()[0], sign.raw('dmsMsgTableSource')]).toEqual(['SECOND', sign.id('3.2')]);
    sign.clock.advance(MINUTE);
    expect([...sign.current(), sign.get('dmsActivateMsgError')]).toEqual(['', 'timebasedScheduler', 'messageStatus']);
  });

  it('gives way to a message from the centre', () => {
    const sign = scheduledSign();
    sign.set({ dmsActivateMessage: sign.code('6.1') });
    sign.set({ dmsActivateMessage: sign.code('2.4') });
    sign.clock.advance(2 * MINUTE);
    expect(sign.current()).toEqual(['USE CAUTION', 'central']);
  });

  it.each(['0500010000', '0600010000'])('is taken up again after an outage by the code %s', (code) => {
    const sign = scheduledSign();
    sign.set({ dmsLongPowerRecoveryMessage: fromHex(code), dmsActivateMessage: sign.code('6.1') });
    powerCycle(sign, 2 * MINUTE);
    sign.clock.advance(0);
    expect(sign.current()).toEqual(['SECOND', 'timebasedScheduler']);
  });
});
