import { describe, expect, it, onTestFinished } from 'vitest';
import { emulate } from '../../../agent/testing/index.ts';
import { fromOctets } from '../../../codec/text/octets.ts';
import { connect } from '../../../manager/client/manager.ts';
import { readEvents } from '../../../manager/dialogs/events.ts';
import { oidOf } from '../../agent/services/report/reporting-device.ts';
import { ntcip } from '../../support/programs.ts';

const event = (id: number, eventClass: number, watched: string, recorded: string) => ({
  [`eventConfigClass.${id}`]: eventClass,
  [`eventConfigCompareOID.${id}`]: oidOf(watched),
  [`eventConfigLogOID.${id}`]: oidOf(recorded),
  [`eventConfigAction.${id}`]: 'log',
});

async function station(options = {}) {
  const device = await emulate('weather', options);
  onTestFinished(() => device.close());
  device.set({ ...event(1, 1, 'sysName', 'sysName'), ...event(2, 2, 'sysContact', 'globalDaylightSaving') });
  device.set({ 'eventClassLimit.1': 4, 'eventClassLimit.2': 4, 'eventClassDescription.2': 'Staff' });
  const change = (values) => {
    device.clock.advance(1500);
    device.set(values);
  };
  return { device, change };
}

describe('reading an event log', () => {
  it('misses nothing and repeats nothing while new events move the rows', async () => {
    const { device, change } = await station({ inMemory: true });
    for (const sysName of 'abcd') change({ sysName });
    const real = device.transport;
    let requests = 0;
    const transport = {
      connect(address, receive) {
        const link = real.connect(address, receive);
        // The fourth request is for the second row to be read.
        return {
          close: () => link.close(),
          send: (bytes) => (++requests === 4 && device.set({ sysName: 'e' }), link.send(bytes)),
        };
      },
    };
    const client = connect(device.address, { transport, clock: device.clock });
    const events = await device.clock.until(readEvents(client, { classes: [1] }));
    expect(events.map(({ value }) => fromOctets(value))).toEqual(['b', 'c', 'd']);
  });
});

describe('ntcip events', () => {
  it('prints all classes in the order of time, with names and labels', async () => {
    const { device, change } = await station();
    for (const values of [{ sysName: 'Elm\x1b' }, { sysContact: 'Ops' }, { sysName: 'Oak' }]) change(values);
    expect((await ntcip(['events', device.address])).stdout.split('\n')).toEqual([
      '2026-01-05T12:00:01.500Z class 1 event 1: sysName.0 = "Elm\\x1b"',
      '2026-01-05T12:00:03.000Z class 2 (Staff) event 2: globalDaylightSaving.0 = enableDaylightSavingNode (20) (watching sysContact.0)',
      '2026-01-05T12:00:04.500Z class 1 event 1: sysName.0 = "Oak"',
      '',
    ]);
    const { stdout } = await ntcip(['events', device.address, '--json', '--last', '1']);
    expect(JSON.parse(stdout)).toMatchObject({
      time: '2026-01-05T12:00:04.500Z',
      class: 1,
      id: 1,
      name: 'sysName.0',
      value: 'Oak',
    });
  });

  it('says when the log is empty, or the class is not there', async () => {
    const { device } = await station();
    expect(await ntcip(['events', device.address])).toMatchObject({
      status: 0,
      stdout: '',
      stderr: expect.stringMatching(/no events/),
    });
    expect(await ntcip(['events', device.address, '--class', '99'])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/has 16/),
    });
  });
});
