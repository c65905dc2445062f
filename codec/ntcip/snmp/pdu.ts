import { checkField, malformed } from '../malformed.ts';
import { type Pdu, SNMP_TAG, type TrapPdu } from './message.ts';
import type { OidCache } from './oid-cache.ts';
import type { SnmpReader } from './reader.ts';
import { NUMBER_TAGS, readOid, readVarbinds, writeVarbinds } from './varbinds.ts';
import type { TlvWriter } from './writer.ts';

/** In the order of their context tags (RFC 3416 3). */
const TYPES: readonly Pdu['type'][] = [
  'get',
  'get-next',
  'response',
  'set',
  'trap',
  'get-bulk',
  'inform',
  'trap-v2',
  'report',
];
const FIRST_TAG = 0xa0;

const MIN_INTEGER = -0x80000000;
/** Some managers count their request-ids without a sign. */
const MAX_UNSIGNED = 0xffffffff;

export function pduTypeOf(tag: number): Pdu['type'] | undefined {
  return TYPES[tag - FIRST_TAG];
}

/** Whether a device that keeps only the low two or three octets of a request-id would answer `sent` with `echoed`. */
export function isShortened(echoed: number, sent: number): boolean {
  return [16, 8].some((lost) => echoed === (sent << lost) >>> lost || echoed === (sent << lost) >> lost);
}

export function readPdu(reader: SnmpReader, limit: number, oids: OidCache): Pdu {
  const start = reader.at;
  const end = reader.enterAny(limit, 'the PDU');
  const type = pduTypeOf(reader.bytes[start]);
  if (type === undefined) throw malformed('the PDU is of no known type', start);
  const pdu = type === 'trap' ? readTrap(reader, end, oids) : readNumbered(reader, type, end, oids);
  reader.leave(end, 'the PDU');
  return pdu;
}

export function writePdu(writer: TlvWriter, pdu: Pdu, oids: OidCache): void {
  const mark = writer.size;
  writeVarbinds(writer, pdu.varbinds, oids);
  if (pdu.type === 'trap') {
    writer.integer(checkField('time-stamp', pdu.timestamp, 0, MAX_UNSIGNED), SNMP_TAG.TimeTicks);
    writeField(writer, 'specific-trap', pdu.specificTrap);
    writeField(writer, 'generic-trap', pdu.genericTrap);
    writer.octets(pdu.agentAddress, SNMP_TAG.IpAddress);
    oids.write(writer, pdu.enterprise);
  } else {
    if (pdu.type === 'get-bulk') {
      writeField(writer, 'max-repetitions', pdu.maxRepetitions);
      writeField(writer, 'non-repeaters', pdu.nonRepeaters);
    } else {
      writeField(writer, 'error-index', pdu.errorIndex);
      writeField(writer, 'error-status', pdu.errorStatus);
    }
    writeField(writer, 'request-id', pdu.requestId);
  }
  writer.wrap(FIRST_TAG + TYPES.indexOf(pdu.type), mark);
}

function writeField(writer: TlvWriter, name: string, value: number): void {
  writer.integer(checkField(name, value, MIN_INTEGER, MAX_UNSIGNED));
}

function readNumbered(reader: SnmpReader, type: Exclude<Pdu['type'], 'trap'>, end: number, oids: OidCache): Pdu {
  const requestId = reader.integer(end, 'request-id', MIN_INTEGER, MAX_UNSIGNED);
  if (type === 'get-bulk') {
    const nonRepeaters = reader.integer(end, 'non-repeaters');
    const maxRepetitions = reader.integer(end, 'max-repetitions');
    return { type, requestId, nonRepeaters, maxRepetitions, varbinds: readVarbinds(reader, end, oids) };
  }
  const errorStatus = reader.integer(end, 'error-status');
  const errorIndex = reader.integer(end, 'error-index');
  return { type, requestId, errorStatus, errorIndex, varbinds: readVarbinds(reader, end, oids) };
}

function readTrap(reader: SnmpReader, end: number, oids: OidCache): TrapPdu {
  const enterprise = readOid(reader, end, oids);
  const agentAddress = reader.octets(end, 'agent-addr', SNMP_TAG.IpAddress);
  const genericTrap = reader.integer(end, 'generic-trap');
  const specificTrap = reader.integer(end, 'specific-trap', MIN_INTEGER, MAX_UNSIGNED);
  const start = reader.at;
  const ticks = reader.integerContents(reader.enter(SNMP_TAG.TimeTicks, end, 'time-stamp', NUMBER_TAGS), false);
  if (ticks > MAX_UNSIGNED) reader.forgive(malformed('time-stamp is beyond 32 bits', start));
  const timestamp = Number(BigInt.asUintN(32, BigInt(ticks)));
  const varbinds = readVarbinds(reader, end, oids);
  return { type: 'trap', enterprise, agentAddress, genericTrap, specificTrap, timestamp, varbinds };
}
