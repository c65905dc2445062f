import { linkName, type SerialAddress } from '../../codec/ntcip/address.ts';
import { openPort } from '../../host/serial.ts';
import type { Close, LinkSettings } from './link.ts';
import type { PmppLine } from './pmpp-line.ts';
import { type Channel, keepOpen } from './reconnect.ts';

/** Puts a line on a serial port. The port must be there at first; later it may come and go. */
export async function openSerial(address: SerialAddress, line: PmppLine, settings: LinkSettings): Promise<Close> {
  const origin = { link: linkName(address), exposed: false };
  const open = async (): Promise<Channel> => {
    const { stream, opened, close } = await openPort(address, settings.reconnectMs);
    await opened;
    return { stream, begin: (send) => line.converse(send, origin), close };
  };
  return keepOpen(origin.link, settings, open, await open());
}
