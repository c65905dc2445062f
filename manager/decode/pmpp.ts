import { type PmppDamage, PmppDecoder, type PmppEvent } from '../../codec/ntcip/pmpp/decoder.ts';
import { frameCheck } from '../../codec/ntcip/pmpp/fcs.ts';
import { ESCAPE, ESCAPE_MASK, FLAG, IPI_T2, PMPP_CONTROL } from '../../codec/ntcip/pmpp/frame.ts';
import { type AddressLayout, ALL_STATIONS, decodeStation, type Station } from '../../codec/ntcip/pmpp/station.ts';
import { decodeT2 } from '../../codec/ntcip/t2.ts';
import { toHex } from '../../codec/text/hex.ts';
import type { Dissection, LineForm } from './dissection.ts';

const FCS_OCTETS = 2;
const IPI_IP = 0x21;

const CONTROLS: Readonly<Record<number, string | undefined>> = {
  [PMPP_CONTROL.informationPoll]: 'information, poll or final',
  [PMPP_CONTROL.information]: 'information, no answer wanted',
  [PMPP_CONTROL.poll]: 'poll',
};

const DAMAGE: Readonly<Record<Exclude<PmppDamage, 'bad-fcs'>, string>> = {
  noise: 'octets outside any frame: noise, the end of an earlier frame, or the wrong line speed',
  aborted: 'the frame is aborted: an escape (7D) comes just before its closing flag',
  'too-short': 'the frame is too short for an address, a control field and a check',
  'too-long': 'the frame is longer than any message; a flag may be lost',
  'bad-address': 'the address is 0, or has two octets in another layout',
  unfinished: 'the frame has no closing flag',
};

/** A good check alone is not enough: enciphered traffic has one by chance every few megabytes. */
export function holdsFrame(octets: Uint8Array, layout?: AddressLayout): boolean {
  const events = new PmppDecoder({ layout }).push(octets);
  return events.some(
    (event) => event.kind === 'frame' && CONTROLS[event.frame.control] && (event.frame.ipi ?? IPI_T2) === IPI_T2,
  );
}

/** Undoes the escapes of a frame, and keeps the way back to the line. */
export function unescape(line: Uint8Array): { octets: Uint8Array; line: LineForm } {
  const octets = new Uint8Array(line.length);
  const offsets: number[] = [];
  for (let at = 0; at < line.length; at++) {
    const escapes = line[at] === ESCAPE && at + 1 < line.length && line[at + 1] !== FLAG;
    octets[offsets.push(at) - 1] = escapes ? line[++at] ^ ESCAPE_MASK : line[at];
  }
  return { octets: octets.subarray(0, offsets.push(line.length) - 1), line: { octets: line, offsets } };
}

/**
 * Lays out a frame, given with its flags and with its escapes undone, and returns its address. A damaged one is read
 * as far as it has a shape. `inner` dissects the message, with `out.origin` at its start.
 */
export function dissectFrame(
  out: Dissection,
  octets: Uint8Array,
  event: PmppEvent,
  layout: AddressLayout,
  inner: (message: Uint8Array, station: Station | undefined) => void,
): Station | undefined {
  const reason = event.kind === 'damage' ? event.reason : undefined;
  if (reason) out.fail(reason === 'bad-fcs' ? checkFault(out, octets) : DAMAGE[reason]);
  out.summary = reason === 'noise' ? 'noise' : 'PMPP frame';
  if (reason !== 'noise') out.protocol = 'pmpp';
  const checked = reason === undefined || reason === 'bad-fcs' || reason === 'bad-address';
  const end = checked ? octets.length - FCS_OCTETS - 1 : octets.length - (reason === 'aborted' ? 2 : 0);
  if ((!checked && reason !== 'unfinished' && reason !== 'aborted') || end < (octets[1] & 1 ? 3 : 4)) {
    out.unread(octets.length);
    return undefined;
  }
  const station = event.kind === 'frame' ? event.frame : decodeStation(octets[1], octets[2], layout);
  const message = addHead(out, octets.subarray(0, end), station);
  out.origin = out.at;
  if (message?.length) inner(message, station);
  out.origin = 0;
  out.unread(checked ? end : octets.length);
  if (checked) addTail(out, octets, end, reason === 'bad-fcs');
  return station;
}

/** Returns the message that follows, if the frame is of the kind that carries one. */
function addHead(out: Dissection, octets: Uint8Array, station: Station | undefined): Uint8Array | undefined {
  out.field(1, 'flag');
  out.field(octets[1] & 1 ? 2 : 3, 'address', station && describeStation(station));
  const control = octets[out.at];
  out.field(out.at + 1, 'control', CONTROLS[control] ?? 'not used by PMPP');
  const ipi = octets.at(out.at);
  if (ipi !== undefined) {
    const text = ipi === IPI_T2 ? 'T2' : ipi === IPI_IP ? 'IP, which is not decoded' : 'unknown';
    out.field(Math.min(octets.length, out.at + (ipi & 1 ? 1 : 2)), 'IPI', text);
  }
  if (out.at === octets.length && CONTROLS[control]) {
    out.type = control === PMPP_CONTROL.poll ? 'poll' : 'empty';
    out.summary = control === PMPP_CONTROL.poll ? 'PMPP poll' : 'PMPP frame with nothing to send';
  }
  return ipi === IPI_T2 ? addT2(out, octets.subarray(out.at)) : undefined;
}

function addT2(out: Dissection, payload: Uint8Array): Uint8Array | undefined {
  out.origin = out.at;
  const packet = out.attempt(() => decodeT2(payload));
  if (packet && packet.method !== 'bare') {
    const text = packet.method === 'ports' ? `from port ${packet.sourcePort} to ${packet.destinationPort}` : 'trap';
    out.field(payload.length - packet.message.length, 'T2 header', text);
  }
  out.origin = 0;
  return packet?.message;
}

function addTail(out: Dissection, octets: Uint8Array, end: number, wrong: boolean): void {
  // The check would narrow a guess at a secret down.
  if (out.hasSecrets) out.hide(end, end + FCS_OCTETS);
  const right = frameCheck(octets.subarray(1, end));
  const due = toHex(Uint8Array.of(right, right >> 8), ' ');
  out.field(end + FCS_OCTETS, 'frame check', wrong ? `wrong; these octets give ${due}` : 'good');
  out.field(octets.length, 'flag');
}

function checkFault(out: Dissection, octets: Uint8Array): string {
  const end = octets.length - FCS_OCTETS - 1;
  const swapped = frameCheck(octets.subarray(1, end)) === ((octets[end] << 8) | octets[end + 1]);
  if (swapped) out.notes.push('the two octets of the check are right but for their order: the low one goes first');
  return 'the frame check (FCS) is wrong';
}

function describeStation({ address, group }: Station): string {
  if (!group) return `drop ${address}`;
  return address === ALL_STATIONS ? 'all stations' : `group ${address}`;
}
