import { expect, it, onTestFinished, vi } from 'vitest';
import { parseAddress, type SerialAddress } from '../../codec/ntcip/address.ts';
import { openPort } from '../../host/serial.ts';

// No pseudo-terminal has DTR or RTS, so this stands in for serialport's native bindings, with their levels on opening.
const port = vi.hoisted(() => ({ dtr: false, rts: false, everDtr: false, isOpen: false, hasLines: true }));
vi.mock('serialport', () => ({
  SerialPort: class {
    constructor(readonly options) {}
    open(done) {
      const unix = process.platform !== 'win32';
      const dtr = unix || this.options.hupcl;
      Object.assign(port, { dtr, everDtr: dtr, rts: unix, isOpen: true });
      done(null);
    }
    set(levels, done) {
      if (port.hasLines) Object.assign(port, levels);
      done(port.hasLines ? null : new Error('not supported'));
    }
    close(done) {
      port.isOpen = false;
      done(null);
    }
  },
}));

async function open(platform: string, options: string, hasLines = true) {
  const spy = vi.spyOn(process, 'platform', 'get').mockReturnValue(platform as NodeJS.Platform);
  onTestFinished(() => spy.mockRestore());
  port.hasLines = hasLines;
  const { opened, close } = await openPort(parseAddress(`COM3?drop=5${options}`) as SerialAddress);
  onTestFinished(close);
  await opened;
}

it.each([
  ['win32', '', { dtr: true, rts: true }],
  ['win32', '&dtr=off', { dtr: false, everDtr: false, rts: true }],
  ['win32', '&rts=off', { dtr: true, rts: false }],
  ['linux', '&dtr=off', { dtr: false, rts: true }],
  ['linux', '&rts=off', { dtr: true, rts: false }],
])('raises DTR and RTS unless the address says otherwise: %s %s', async (platform, options, levels) => {
  await open(platform, options);
  expect(port).toMatchObject(levels);
});

it('uses a virtual port that has no control lines', async () => {
  await open('win32', '', false);
  expect(port.isOpen).toBe(true);
});

it('lets a port go if it cannot lower a line as asked', async () => {
  await expect(open('linux', '&rts=off', false)).rejects.toThrow('the port cannot lower DTR or RTS (not supported)');
  expect(port.isOpen).toBe(false);
});
