import type { Duplex } from 'node:stream';
import type { SerialPort } from 'serialport';
import type { SerialAddress } from '../codec/ntcip/address.ts';
import { messageOf } from '../codec/errors.ts';

const HANG_UP_CHECK_MS = 1000;
const FLUSH_WAIT_MS = 10;
const FLUSH_WAITS = 50;

/** A port that is being opened, or has been. */
export interface Port {
  readonly stream: Duplex;
  /** If it fails, the port has been let go. */
  readonly opened: Promise<void>;
  /** Never fails: there is nothing to do about a port that has vanished. */
  close(): Promise<void>;
}

/** Opens and locks a serial port. Its stream ends in an error if the port hangs up. */
export async function openPort(address: SerialAddress, hangUpCheckMs: number = HANG_UP_CHECK_MS): Promise<Port> {
  const [{ SerialPort }, { isatty }] = await Promise.all([import('serialport'), import('node:tty')]);
  const { path, baud, parity, stopBits, flow, dtr = true } = address;
  const onWindows = process.platform === 'win32';
  const port = new SerialPort({
    path,
    baudRate: baud,
    parity,
    stopBits,
    rtscts: flow === 'rtscts',
    // On Windows this is the level of DTR while the port is open. Elsewhere it asks to hang up a modem on closing.
    hupcl: onWindows && dtr,
    autoOpen: false,
  });
  // A terminal that hangs up between two reads gives no error. It reads as empty, and serialport retries for ever.
  const watch = setInterval(() => {
    const fd = onWindows ? undefined : port.port?.fd;
    if (typeof fd === 'number' && !isatty(fd)) port.destroy(new Error('it hung up'));
  }, hangUpCheckMs).unref();
  const release = async (): Promise<void> => {
    clearInterval(watch);
    await new Promise((resolve) => port.close(resolve));
  };
  const opened = finished((done) => port.open(done))
    .then(() => setControlLines(port, address, onWindows))
    .catch(async (error: unknown) => {
      await release();
      throw error;
    });
  return {
    stream: port,
    opened,
    async close() {
      await opened.catch(() => undefined);
      // A frame that wants no reply may be the last thing that a program sends.
      for (let waits = 0; port.isOpen && port.writableLength > 0 && waits < FLUSH_WAITS; waits++) {
        await new Promise((resolve) => setTimeout(resolve, FLUSH_WAIT_MS));
      }
      await release();
    },
  };
}

/** Modems and port-powered converters are silent without DTR and RTS. Unix raises both on opening; Windows does not. */
async function setControlLines(port: SerialPort, address: SerialAddress, onWindows: boolean): Promise<void> {
  const { dtr = true, rts = true } = address;
  if (dtr && rts && !onWindows) return;
  try {
    await finished((done) => port.set({ dtr, rts }, done));
  } catch (error) {
    // A virtual port has no such lines, which matters only if the address asks for one to be low.
    if (!dtr || !rts) throw new Error(`the port cannot lower DTR or RTS (${messageOf(error)})`, { cause: error });
  }
}

function finished(start: (done: (error: Error | null) => void) => void): Promise<void> {
  return new Promise((resolve, reject) => start((error) => (error ? reject(error) : resolve())));
}
