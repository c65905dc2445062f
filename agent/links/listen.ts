import { codeOf, InputError } from '../../codec/errors.ts';
import { type Address, formatAddress, isPmppAddress, linkName, parseAddress } from '../../codec/ntcip/address.ts';
import type { NetworkAddress, PmppAddress, TerminalServerAddress } from '../../codec/ntcip/address.ts';
import { MAX_STATION } from '../../codec/ntcip/pmpp/station.ts';
import type { Agent } from '../agent.ts';
import { SILENT } from '../log.ts';
import { listenAt } from '../protocols/outbox.ts';
import { isLoopback, type Origin } from '../security/origin.ts';
import { dial } from './dial.ts';
import { cannotListen, type Close, type LinkSettings, type Listener } from './link.ts';
import { addressesOf, addressIfKnown, type LookUp } from './names.ts';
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
  const { log = SILENT, maxConnections = 64, idleMs = 300_000, reconnectMs = 1000, lookUp, distort } = options;
  const settings = { log, maxConnections, idleMs, reconnectMs, lookUp, distort };
  try {
    const { host } = await checkLink(where, all, all.length, lookUp);
    const link = isPmppAddress(where)
      ? await openLine(where, host, all, settings)
      : await openPorts(where, host, all, settings);
    const leave = where.scheme === 'serial' || isDialled(where) ? [] : all.map(({ routes }) => listenAt(routes, host));
    let closing: Promise<void> | undefined;
    const close: Close = () => {
      for (const each of leave.splice(0)) each();
      return (closing ??= link.close());
    };
    return { addresses: link.addresses, close };
  } catch (error) {
    throw error instanceof InputError ? error : cannotListen(linkName(where), error);
  }
}

/**
 * Makes every check that needs nothing opened, and returns the IP address that the link would have. That is empty for a
 * serial port, and for a name to dial that does not resolve yet.
 */
export async function checkLink(
  address: Address,
  agents: readonly Agent[],
  count = agents.length,
  lookUp?: LookUp,
): Promise<{ host: string }> {
  const refuse = (reason: string): InputError => cannotListen(formatAddress(address), reason);
  if (count === 0) throw refuse('there is no agent');
  if (isPmppAddress(address)) {
    if (address.group) throw refuse('an agent needs a drop; it joins groups through hdlcGroupAddressNumber');
    if (address.drop + count - 1 > MAX_STATION) throw refuse(`${count} devices would go past drop ${MAX_STATION}`);
  } else if (address.port + count - 1 > MAX_PORT) throw refuse(`${count} devices would go past port ${MAX_PORT}`);
  if (address.scheme === 'serial') return { host: '' };

  const host = await numericHost(address, lookUp);
  if (host && !isLoopback(host)) for (const agent of agents) agent.checkExposure(linkName(address));
  return { host };
}

async function numericHost(address: NetworkAddress | TerminalServerAddress, lookUp?: LookUp): Promise<string> {
  if (isDialled(address)) return (await addressIfKnown(address.host, lookUp)) ?? '';
  try {
    return (await addressesOf(address.host, lookUp))[0];
  } catch (error) {
    throw cannotListen(linkName(address), error);
  }
}

export function isDialled(address: Address): address is TerminalServerAddress & { dial: true } {
  return 'dial' in address && address.dial === true;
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

async function openPort(address: NetworkAddress, host: string, agent: Agent, shared: LinkSettings): Promise<Listener> {
  const { distort } = shared;
  const settings: LinkSettings = distort
    ? { ...shared, distort: (octets, send, way) => distort(octets, send, { ...way, agent }) }
    : shared;
  const binding = { host, port: address.port };
  const origin = (): Origin => originOf({ ...address, port: listener.port }, host);
  const listener: Listener =
    address.scheme === 'udp'
      ? await bindUdp(binding, settings, serveDatagrams(agent, origin))
      : await bindTcp(binding, settings, (source, send) => serveMessages(agent, { ...origin(), source }, send));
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
  if (address.dial) return link(address, await dial(address, host !== '', line, settings));
  const binding = { host, port: address.port };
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
