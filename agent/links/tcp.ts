import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { messageOf } from '../../codec/errors.ts';
import { MessageSplitter } from '../../codec/ntcip/splitter.ts';
import { systemClock } from '../../host/time/clock.ts';
import type { Agent } from '../agent.ts';
import { measureMessage } from '../protocols/measure.ts';
import { COUNTER, countersOf } from '../protocols/statistics.ts';
import type { Origin } from '../security/origin.ts';
import { throttled } from '../security/throttle.ts';
import { SentAnswers } from './echo.ts';
import type { Binding, LinkSettings, Listener, Send } from './link.ts';
import { type Conversation, converse } from './stream.ts';

export type OnConnection = (source: string, send: Send) => Conversation;

export async function bindTcp({ host, port }: Binding, settings: LinkSettings, begin: OnConnection): Promise<Listener> {
  const sockets = new Set<Socket>();
  const warn = throttled(systemClock, (message) => settings.log.warn(message));
  const server = createServer({ noDelay: true, allowHalfOpen: true }, (socket) => {
    const source = socket.remoteAddress;
    if (source === undefined) return void socket.destroy();
    // Timed from the last whole message, so that a trickle of octets cannot hold a connection.
    const idle = setTimeout(() => socket.destroy(), settings.idleMs);
    sockets.add(socket);
    socket.on('error', () => socket.destroy());
    socket.on('close', () => {
      clearTimeout(idle);
      sockets.delete(socket);
    });
    converse(socket, settings, (send) => begin(source, send), {
      progress: () => idle.refresh(),
      lost(error) {
        warn(`closed the connection from ${source}: ${messageOf(error)}`);
        socket.destroySoon();
      },
    });
  });
  server.maxConnections = settings.maxConnections;
  server.on('drop', () => warn(`refused a connection: there are already ${settings.maxConnections}`));
  await once(server.listen(port, host), 'listening');
  server.on('error', (error) => warn(`TCP port ${port}: ${messageOf(error)}`));
  return {
    port: (server.address() as AddressInfo).port,
    close() {
      for (const socket of sockets) socket.destroy();
      return new Promise((resolve) => server.close(() => resolve()));
    },
  };
}

/** Messages laid end to end, with no framing. */
export function serveMessages(agent: Agent, origin: Origin, send: Send): Conversation {
  const sent = new SentAnswers();
  const splitter = new MessageSplitter({
    measure: (pending) => sent.startOf(pending)?.length ?? measureMessage(agent.device, pending),
  });
  const next = (): Uint8Array | undefined => {
    try {
      return splitter.next();
    } catch (error) {
      countersOf.snmp(agent.device).add(COUNTER.inParseErrs);
      throw error;
    }
  };
  return {
    push: (chunk) => splitter.push(chunk),
    step() {
      const message = next();
      if (!message) return false;
      if (sent.take(message)) return true;
      agent.receive(message, origin, (answer) => {
        if (!answer) return;
        sent.add(answer);
        send(answer);
      });
      return true;
    },
  };
}
