import { isatty } from 'node:tty';
import { SerialPort } from 'serialport';
import { linkName, type SerialAddress } from '../../codec/ntcip/address.ts';
import type { Close, LinkSettings } from './link.ts';
import type { PmppLine } from './pmpp-line.ts';
import { type Channel, keepOpen } from './reconnect.ts';

/** Puts a line on a serial port. The port must be there at first; later it may come and go. */
export async function openSerial(address: SerialAddress, line: PmppLine, settings: LinkSettings): Promise<Close> {
  const origin = { link: linkName(address), exposed: false };
  const open = async (): Promise<Channel> => {
    const { path, baud, parity, stopBits, flow } = address;
    const port = new SerialPort({ path, baudRate: baud, parity, stopBits, rtscts: flow === 'rtscts', autoOpen: false });
    await new Promise<void>((resolve, reject) => port.open((error) => (error ? reject(error) : resolve())));
    const watch = setInterval(() => hasHungUp(port) && port.destroy(new Error('it hung up')), settings.reconnectMs);
    return {
      stream: port,
      begin: (send) => line.converse(send, origin),
      close() {
        clearInterval(watch);
        // Closing a port that has vanished fails, and there is nothing more to do about it.
        return new Promise((resolve) => port.close(() => resolve()));
      },
    };
  };
  return keepOpen(origin.link, settings, open, await open());
}

/** A terminal that hangs up between two reads gives no error. It reads as empty, and serialport retries for ever. */
function hasHungUp({ port }: SerialPort): boolean {
  return process.platform !== 'win32' && typeof port?.fd === 'number' && !isatty(port.fd);
}
