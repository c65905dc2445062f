import { once } from 'node:events';
import { connect } from 'node:net';
import { messageOf } from '../../codec/errors.ts';
import type { Origin } from '../security/origin.ts';
import type { Binding, Close, LinkSettings } from './link.ts';
import type { PmppLine } from './pmpp-line.ts';
import { type Channel, keepOpen } from './reconnect.ts';

const CONNECT_TIMEOUT_MS = 5000;
/** A terminal server that loses power says nothing, and a station never speaks first, so only probes find it out. */
const KEEP_ALIVE_MS = 15_000;

/** Puts a line behind a terminal server that waits to be called. The server need not be up yet. */
export async function dial(server: Binding, line: PmppLine, link: Origin, settings: LinkSettings): Promise<Close> {
  const origin = { ...link, source: server.host };
  const open = async (): Promise<Channel> => {
    const socket = connect({ ...server, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
    try {
      await once(socket, 'connect', { signal: AbortSignal.timeout(CONNECT_TIMEOUT_MS) });
    } catch (error) {
      socket.destroy();
      throw error;
    }
    return { stream: socket, begin: (send) => line.converse(send, origin), close: async () => void socket.destroy() };
  };
  const first = await open().catch((error: unknown) => {
    settings.log.warn(`cannot reach ${link.link} yet (${messageOf(error)}); trying again`);
    return undefined;
  });
  return keepOpen(link.link, settings, open, first);
}
