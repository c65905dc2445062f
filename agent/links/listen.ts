import { isIP } from 'node:net';
import { codeOf, InputError } from '../../codec/errors.ts';
import { type Address, formatAddress, isPmppAddress, linkName, parseAddress } from '../../codec/ntcip/address.ts';
import type { NetworkAddress, PmppAddress, TerminalServerAddress } from '../../codec/ntcip/address.ts';
import { MAX_STATION } from '../../codec/ntcip/pmpp/station.ts';
import type { Agent } from '../agent.ts';
import { SILENT } from '../log.ts';
import { isLoopback, type Origin } from '../security/origin.ts';
import { dial } from './dial.ts';
import { cannotListen, type Close, type LinkSettings, type Listener } from './link.ts';
import { PmppLine } from './pmpp-line.ts';
import { serveLineDatagrams } from './pmpp-udp.ts';
import { bindTcp, serveMessages } from './tcp.ts';
import { bindUdp, serveDatagrams } from './udp.ts';

export type ListenOptions = Partial<LinkSettings>;

export interface Link {
  /** Where each agent is, in order, with the port that was really taken. */
  readonly addresses: readonly string[];
  close(): Promise<void>;
}

const MAX_PORT = 65535;
/** How often to look for a run of free ports, when asked for port 0. */
const MAX_ATTEMPTS = 20;

/**
 * Puts an agent on a link. Several agents take consecutive ports or, on a PMPP link, consecutive drops. An agent may
 * be on any number of links. Port 0 takes any free port.
 */
export async function listen(
  address: string | Address,
  agents: Agent | readonly Agent[],
  options: ListenOptions = {},
): Promise<Link> {
  const where = typeof address === 'string' ? parseAddress(address) : address;
  const all = [agents].flat();
  const { log = SILENT, maxConnections = 64, idleMs = 300_000, reconnectMs = 1000, distort } = options;
  const settings = { log, maxConnections, idleMs, reconnectMs, distort };
  try {
    const { host } = await checkLink(where, all);
    const link = isPmppAddress(where)
      ? await openLine(where, host, all, settings)
      : await openPorts(where, host, all, settings);
    let closing: Promise<void> | undefined;
    return { addresses: link.addresses, close: () => (closing ??= link.close()) };
  } catch (error) {
    throw error instanceof InputError ? error : cannotListen(linkName(where), error);
  }
}

/** Makes every check that needs nothing opened, and returns the IP address that the link would have. */
export async function checkLink(
  address: Address,
  agents: readonly Agent[],
  count = agents.length,
): Promise<{ host: string }> {
  const refuse = (reason: string): InputError => cannotListen(formatAddress(address), reason);
  if (count === 0) throw refuse('there is no agent');
  if (isPmppAddress(address)) {
    if (address.group) throw refuse('an agent needs a drop; it joins groups through hdlcGroupAddressNumber');
    if (address.drop + count - 1 > MAX_STATION) throw refuse(`${count} devices would go past drop ${MAX_STATION}`);
  } else if (address.port + count - 1 > MAX_PORT) throw refuse(`${count} devices would go past port ${MAX_PORT}`);
  if (address.scheme === 'serial') return { host: '' };

  const host = await numericHost(address);
  if (!isLoopback(host)) for (const agent of agents) agent.checkExposure(linkName(address));
  return { host };
}

async function numericHost(address: NetworkAddress | TerminalServerAddress): Promise<string> {
  if (isIP(address.host)) return address.host;
  try {
    const found = await (await import('node:dns/promises')).lookup(address.host, { all: true });
    // Managers mostly take `localhost` for 127.0.0.1.
    return (found.find(({ family }) => family === 4) ?? found[0]).address;
  } catch (error) {
    throw cannotListen(linkName(address), error);
  }
}

async function openPorts(
  address: NetworkAddress,
  host: string,
  agents: Agent[],
  settings: LinkSettings,
): Promise<Link> {
  for (let attempt = 1; ; attempt++) {
    const listeners: Listener[] = [];
    const close: Close = async () => void (await Promise.all(listeners.map((listener) => listener.close())));
    let port = address.port;
    try {
      for (const agent of agents) {
        listeners.push(await openPort({ ...address, port }, host, agent, settings));
        port = listeners[listeners.length - 1].port + 1;
      }
      return { addresses: listeners.map(({ port }) => formatAddress({ ...address, port })), close };
    } catch (error) {
      await close();
      const unlucky = address.port === 0 && codeOf(error) === 'EADDRINUSE' && attempt < MAX_ATTEMPTS;
      if (!unlucky) throw cannotListen(linkName({ ...address, port }), error);
    }
  }
}

async function openPort(
  address: NetworkAddress,
  host: string,
  agent: Agent,
  settings: LinkSettings,
): Promise<Listener> {
  const binding = { host, port: address.port };
  const origin = (): Origin => originOf({ ...address, port: listener.port }, host);
  const listener: Listener =
    address.scheme === 'udp'
      ? await bindUdp(binding, settings, serveDatagrams(agent, origin))
      : await bindTcp(binding, settings, (source, send) => serveMessages(agent, { ...origin(), source }, send));
  if (isIP(host) === 4 && (!isLoopback(host) || agent.routes.localAddress[0] === 0)) {
    agent.routes.localAddress = Uint8Array.from(host.split('.'), Number);
  }
  return listener;
}

async function openLine(address: PmppAddress, host: string, agents: Agent[], settings: LinkSettings): Promise<Link> {
  const line = new PmppLine(
    agents.map((agent, i) => [address.drop + i, agent]),
    address.layout,
  );
  const link = (at: PmppAddress, close: Close): Link => ({
    addresses: agents.map((_, i) => formatAddress({ ...at, drop: at.drop + i })),
    close,
  });
  if (address.scheme === 'serial') {
    const { openSerial } = await import('./serial.ts');
    return link(address, await openSerial(address, line, settings));
  }
  const binding = { host, port: address.port };
  if (address.dial) return link(address, await dial(binding, line, originOf(address, host), settings));
  const origin = (): Origin => originOf({ ...address, port: listener.port }, host);
  const listener: Listener =
    address.scheme === 'pmpp+udp'
      ? await bindUdp(binding, settings, serveLineDatagrams(line, origin))
      : await bindTcp(binding, settings, (source, send) => line.converse(send, { ...origin(), source }));
  return link({ ...address, port: listener.port }, listener.close);
}

function originOf(address: Address, host: string): Origin {
  return { link: linkName(address), exposed: !isLoopback(host) };
}
