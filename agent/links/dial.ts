import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { messageOf } from '../../codec/errors.ts';
import { linkName, type TerminalServerAddress } from '../../codec/ntcip/address.ts';
import { isLoopback } from '../security/origin.ts';
import type { Close, LinkSettings } from './link.ts';
import { addressesOf } from './names.ts';
import type { PmppLine } from './pmpp-line.ts';
import { type Channel, keepOpen } from './reconnect.ts';

const CONNECT_TIMEOUT_MS = 5000;
/** A terminal server that loses power says nothing, and a station never speaks first, so only probes find it out. */
const KEEP_ALIVE_MS = 15_000;

/**
 * Puts a line behind a terminal server that waits to be called. The server need not be up yet, nor its name `known`.
 * The name is looked up for each call, and what the caller may do follows from the address that answered.
 */
export async function dial(
  server: TerminalServerAddress,
  known: boolean,
  line: PmppLine,
  settings: LinkSettings,
): Promise<Close> {
  const link = linkName(server);
  const open = async (): Promise<Channel> => {
    let failure: unknown;
    for (const source of await addressesOf(server.host, settings.lookUp)) {
      try {
        const socket = await call(source, server.port);
        const origin = { link, source, exposed: !isLoopback(source) };
        return {
          stream: socket,
          begin: (send) => line.converse(send, origin),
          close: async () => void socket.destroy(),
        };
      } catch (error) {
        failure ??= error;
      }
    }
    throw failure;
  };
  const notYet = (reason: unknown): undefined =>
    void settings.log.warn(`cannot reach ${link} yet (${messageOf(reason)}); trying again`);
  const first = known ? await open().catch(notYet) : notYet('its name does not resolve');
  return keepOpen(link, settings, open, first);
}

async function call(host: string, port: number): Promise<Socket> {
  const socket = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
  try {
    await once(socket, 'connect', { signal: AbortSignal.timeout(CONNECT_TIMEOUT_MS) });
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  }
}
