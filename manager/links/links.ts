import { InputError } from '../../codec/errors.ts';
import { type Address, formatAddress, isPmppAddress, linkName, parseAddress } from '../../codec/ntcip/address.ts';
import { openPort } from '../../host/serial.ts';
import type { Clock } from '../../host/time/clock.ts';
import { Deadlines } from './deadlines.ts';
import { DATAGRAMS, type Framing, PmppFraming, StreamFraming } from './framing.ts';
import { Line } from './line.ts';
import type { OpenSocket } from './socket.ts';
import { Station, type Statistics } from './station.ts';
import { StreamCarrier } from './stream.ts';
import { TcpCarrier } from './tcp.ts';
import { LineTotals } from './totals.ts';
import { type Carrier, PluggedCarrier, type Receiver, SILENCES_BEFORE_REOPENING, type Transport } from './transport.ts';
import { UdpCarrier, UdpSockets } from './udp.ts';

/** A client's hold on a device. The line closes when its last hold is released. */
export interface Attachment {
  readonly address: Address;
  readonly line: Line;
  readonly station: Station;
  release(): Promise<void>;
}

export interface LineStatistics extends Readonly<Statistics> {
  /** The address without its options. */
  readonly line: string;
  /** Requests that wait or are in flight. */
  readonly pending: number;
}

interface SharedLine {
  readonly line: Line;
  readonly address: Address;
  holds: number;
}

/** The lines of one manager. Addresses that differ only in their drop share one. */
export class Links {
  readonly #clock: Clock;
  readonly #transport: Transport | undefined;
  readonly #deadlines: Deadlines;
  readonly #udp: UdpSockets;
  readonly #lines = new Map<string, SharedLine>();
  readonly #closedLines = new LineTotals();

  constructor(clock: Clock, transport?: Transport, openSocket?: OpenSocket) {
    this.#udp = new UdpSockets(openSocket);
    this.#clock = clock;
    this.#deadlines = new Deadlines(clock);
    this.#transport = transport;
  }

  attach(text: string): Attachment {
    const address = parseAddress(text);
    if ('port' in address && address.port === 0) throw new InputError('bad-address', 'a device cannot be on port 0');
    const name = linkName(address);
    const shared = this.#lines.get(name) ?? { line: this.#createLine(name, address, text), address, holds: 0 };
    checkSameLine(shared.address, address);
    this.#lines.set(name, shared);
    shared.holds++;
    const { line } = shared;
    line.octetMs ||= octetMs(address);
    const release = async (): Promise<void> => {
      if (--shared.holds > 0) return;
      this.#lines.delete(name);
      this.#closedLines.add(name, line.statistics);
      await line.close();
    };
    return { address, line, station: stationOn(line, address), release };
  }

  statistics(): LineStatistics[] {
    return Array.from(this.#lines.values(), ({ line }) => statisticsOf(line));
  }

  totals(): LineStatistics[] {
    const totals = new LineTotals();
    for (const each of [...this.#closedLines.list(), ...this.statistics()]) totals.add(each.line, each, each.pending);
    return totals.list();
  }

  #createLine(name: string, address: Address, text: string): Line {
    return new Line({
      name,
      clock: this.#clock,
      deadlines: this.#deadlines,
      framing: framingFor(address),
      datagrams: address.scheme === 'udp',
      carrier: (receiver) => this.#createCarrier(address, text, receiver),
    });
  }

  #createCarrier(address: Address, text: string, receiver: Receiver): Carrier {
    if (this.#transport) return new PluggedCarrier(this.#transport, text, receiver);
    const longSilent = (silences: number): boolean => silences >= SILENCES_BEFORE_REOPENING;
    switch (address.scheme) {
      case 'udp':
      case 'pmpp+udp':
        return new UdpCarrier(this.#udp, this.#clock, address, receiver);
      case 'tcp':
        // Half a message may be left in the stream, and nothing marks where the next would begin.
        return new TcpCarrier(address, this.#clock, () => true, receiver);
      case 'pmpp+tcp':
        return new TcpCarrier(address, this.#clock, longSilent, receiver);
      case 'serial':
        return new StreamCarrier(() => openPort(address), longSilent, receiver);
    }
  }
}

export function statisticsOf(line: Line): LineStatistics {
  return { line: line.name, ...line.statistics, pending: line.pending };
}

function framingFor(address: Address): Framing {
  if (isPmppAddress(address)) return new PmppFraming(address.layout);
  return address.scheme === 'tcp' ? new StreamFraming() : DATAGRAMS;
}

function stationOn(line: Line, address: Address): Station {
  const drop = isPmppAddress(address) ? address.drop : undefined;
  if (isPmppAddress(address) && address.group) return new Station(formatAddress(address), drop, true);
  const station = line.stations.get(drop) ?? new Station(formatAddress(address), drop);
  line.stations.set(drop, station);
  return station;
}

/** A start bit, eight of data, and the parity and stop bits. */
function octetMs(address: Address): number {
  if (!isPmppAddress(address) || address.baud === undefined) return 0;
  const bits = address.scheme === 'serial' ? 9 + (address.parity === 'none' ? 0 : 1) + address.stopBits : 10;
  return (1000 * bits) / address.baud;
}

function settingsOf(address: Address): [string, unknown][] {
  return Object.entries(address.scheme === 'serial' ? { dtr: true, rts: true, ...address } : address);
}

function checkSameLine(first: Address, other: Address): void {
  const settings = new Map<string, unknown>(settingsOf(first));
  for (const [name, value] of settingsOf(other)) {
    const before = settings.get(name);
    if (name === 'drop' || name === 'group' || before === undefined || value === undefined || before === value)
      continue;
    const clash = `${name} is ${String(value)} here but ${String(before)} for another drop on the same line`;
    throw new InputError('bad-address', `${formatAddress(other)}: ${clash}`);
  }
}
