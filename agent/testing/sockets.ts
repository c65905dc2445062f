import { createSocket, type Socket } from 'node:dgram';
import type { Address } from '../../codec/ntcip/address.ts';
import type { Agent } from '../agent.ts';
import type { Peer, Send } from '../links/link.ts';
import { checkLink, type Link, listen, type ListenOptions } from '../links/listen.ts';
import type { FaultyAgent } from './faulty-agent.ts';

/** Puts agents on real sockets or a serial port, with their replies going by way of their wires. */
export async function openLink(
  address: Address,
  agents: readonly FaultyAgent[],
  options: ListenOptions = {},
): Promise<Link> {
  const { host } = await checkLink(address, agents);
  const isUdp = address.scheme === 'udp';
  let other: Socket | undefined;
  let open = true;
  const fromOtherPort = (peer: Peer): Send => {
    return (octets) => {
      if (!open) return;
      other ??= createSocket(host.includes(':') ? 'udp6' : 'udp4').bind(0, host);
      other.send(octets, peer.port, peer.address, () => undefined);
    };
  };
  // The stations of a line share one wire, so any of them stands for all.
  const senderOf = (agent: Agent | undefined): FaultyAgent => (agent as FaultyAgent | undefined) ?? agents[0];
  const link = await listen(address, agents, {
    ...options,
    distort(octets, send, { agent, peer }) {
      const { wire, faults } = senderOf(agent);
      wire.carryReply(octets, isUdp && peer && faults.replyFromOtherPort ? fromOtherPort(peer) : send, isUdp);
    },
  });
  return {
    addresses: link.addresses,
    async close() {
      if (open) other?.close();
      open = false;
      await link.close();
    },
  };
}
