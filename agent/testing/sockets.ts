import { createSocket, type Socket } from 'node:dgram';
import { type Address, formatAddress, linkName, type NetworkAddress } from '../../codec/ntcip/address.ts';
import { cannotListen } from '../links/link.ts';
import { checkLink, type Link, listen } from '../links/listen.ts';
import { bindUdp, serveDatagrams } from '../links/udp.ts';
import { SILENT } from '../log.ts';
import { listenAt } from '../protocols/outbox.ts';
import { isLoopback } from '../security/origin.ts';
import type { FaultyAgent } from './faulty-agent.ts';

/** Puts agents that share a wire on a real socket or serial port. */
export function openLink(address: Address, agents: readonly FaultyAgent[]): Promise<Link> {
  if (address.scheme === 'udp') return openUdp(address, agents[0]);
  return listen(address, agents, { distort: (octets, send) => agents[0].wire.carryReply(octets, send) });
}

/** Not `listen`, which rightly has no way to answer from another port. */
async function openUdp(address: NetworkAddress, agent: FaultyAgent): Promise<Link> {
  const { host } = await checkLink(address, [agent]);
  const serve = serveDatagrams(agent, () => ({ link: linkName(address), exposed: !isLoopback(host) }));
  const settings = { log: SILENT, maxConnections: 0, idleMs: 0, reconnectMs: 0 };
  let other: Socket | undefined;
  const listener = await bindUdp({ host, port: address.port }, settings, (datagram, sender, send) => {
    const sendFromOther = (octets: Uint8Array): void => {
      other ??= createSocket(host.includes(':') ? 'udp6' : 'udp4').bind(0, host);
      other.send(octets, sender.port, sender.address, () => undefined);
    };
    serve(datagram, sender, (octets) =>
      agent.wire.carryReply(octets, agent.faults.replyFromOtherPort ? sendFromOther : send),
    );
  }).catch((error: unknown) => {
    throw cannotListen(linkName(address), error);
  });
  listenAt(agent.routes, host);
  return {
    addresses: [formatAddress({ ...address, port: listener.port })],
    async close() {
      await listener.close();
      other?.close();
    },
  };
}
