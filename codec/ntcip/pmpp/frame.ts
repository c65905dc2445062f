import { checkField } from '../malformed.ts';
import { frameCheck } from './fcs.ts';
import { type AddressLayout, encodeStation, type Station } from './station.ts';

export const FLAG = 0x7e;
export const ESCAPE = 0x7d;
export const ESCAPE_MASK = 0x20;

export const PMPP_CONTROL = {
  /** Unnumbered information with the poll or final bit: a request that wants an answer, and every answer. */
  informationPoll: 0x13,
  /** The same without the bit, which gets no answer. */
  information: 0x03,
  /** Unnumbered poll: asks a station for whatever it has waiting. */
  poll: 0x33,
} as const;

/** The initial protocol identifier of SNMP, STMP and SFMP under T2. */
export const IPI_T2 = 0xc1;

/** A frame of NTCIP 2101. */
export interface PmppFrame extends Station {
  readonly control: number;
  /** Absent when the frame has no information field. */
  readonly ipi?: number;
  readonly payload: Uint8Array;
}

/** The octets for the line, with both flags. */
export function encodePmpp(frame: PmppFrame, layout: AddressLayout = 'a'): Uint8Array {
  const head = [...encodeStation(frame, layout), checkField('control', frame.control, 0, 255), ...ipiOctets(frame)];
  const length = head.length + frame.payload.length;
  const body = new Uint8Array(length + 2);
  body.set(head);
  body.set(frame.payload, head.length);
  const check = frameCheck(body.subarray(0, length));
  body[length] = check;
  body[length + 1] = check >> 8;
  return withFlags(body);
}

function ipiOctets({ ipi, payload }: PmppFrame): number[] {
  if (ipi === undefined) {
    checkField('with no IPI, the payload length', payload.length, 0, 0);
    return [];
  }
  // An even first octet says that a second follows.
  const first = checkField('IPI', ipi, 0, 0xffff) >> 8;
  return ipi <= 0xff && ipi & 1 ? [ipi] : [first, ipi & 0xff];
}

function withFlags(body: Uint8Array): Uint8Array {
  let escapes = 0;
  for (const octet of body) if (octet === FLAG || octet === ESCAPE) escapes++;
  const line = new Uint8Array(body.length + escapes + 2);
  let at = 0;
  line[at++] = FLAG;
  for (const octet of body) {
    const special = octet === FLAG || octet === ESCAPE;
    if (special) line[at++] = ESCAPE;
    line[at++] = special ? octet ^ ESCAPE_MASK : octet;
  }
  line[at] = FLAG;
  return line;
}
