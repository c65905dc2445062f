import { codeOf, messageOf } from '../../codec/errors.ts';
import { SnmpCodec, snmpVersionOf } from '../../codec/ntcip/snmp/codec.ts';
import type { SnmpMessage } from '../../codec/ntcip/snmp/message.ts';
import { snmpInvalidMsgs, snmpUnknownPDUHandlers, snmpUnknownSecurityModels } from '../../mibs/generated/system.ts';
import type { Origin } from '../security/origin.ts';
import type { Engine } from './engine.ts';
import { isRequest, respond } from './snmp-pdu.ts';
import { COUNTER, countersOf, countFailure } from './statistics.ts';

/** One for all devices, as they are polled for the same objects. */
const codec = new SnmpCodec();

/** Answers an SNMP message of any version, or drops and counts it (RFC 1157 4.1, RFC 3412 4.2.1). */
export function answerSnmp(engine: Engine, bytes: Uint8Array, origin: Origin): Uint8Array | undefined {
  const counters = countersOf.snmp(engine.device);
  const { protocols } = engine.policy;
  counters.add(COUNTER.inPkts);
  let message: SnmpMessage;
  try {
    const version = snmpVersionOf(bytes);
    if (version === 'v3' && engine.v3) return engine.v3.answer(bytes, origin);
    if (!(version === 'v1' ? protocols.snmpV1 : version === 'v2c' && protocols.snmpV2c)) {
      counters.add(COUNTER.inBadVersions);
      engine.dropped(origin, `SNMP${version} is switched off`);
      return undefined;
    }
    message = codec.decode(bytes, engine.policy.maxPacketSize);
  } catch (error) {
    const code = codeOf(error);
    // RFC 3412 7.2, steps 4 and 5d
    if (code === 'unknown-security-model') countFailure(engine.device, `${snmpUnknownSecurityModels.oid}.0`);
    else if (code === 'invalid-flags') countFailure(engine.device, `${snmpInvalidMsgs.oid}.0`);
    else counters.add(code === 'unknown-version' ? COUNTER.inBadVersions : COUNTER.inParseErrs);
    engine.dropped(origin, messageOf(error));
    return undefined;
  }
  return answerCommunity(engine, message, bytes.length, origin);
}

function answerCommunity(engine: Engine, message: SnmpMessage, size: number, origin: Origin): Uint8Array | undefined {
  const counters = countersOf.snmp(engine.device);
  const { version, community, pdu } = message;
  if (version === 'v1' && pdu.type === 'get-bulk') {
    counters.add(COUNTER.inParseErrs);
    engine.dropped(origin, 'SNMPv1 has no get-bulk');
    return undefined;
  }
  const rights = engine.communityRights(community, origin);
  if (!rights) {
    counters.add(COUNTER.inBadCommunityNames);
    // Two agents must not trade traps about each other's traps.
    if (isRequest(pdu)) engine.onAuthenticationFailure?.(engine.device);
    return undefined;
  }
  counters.received(pdu.type, pdu.type === 'response' ? pdu.errorStatus : 0);
  if (!isRequest(pdu)) return void countFailure(engine.device, `${snmpUnknownPDUHandlers.oid}.0`);
  return respond(engine, {
    protocol: version === 'v1' ? 'snmpV1' : 'snmpV2c',
    rights,
    origin,
    request: pdu,
    requestSize: size,
    maxReplySize: engine.policy.maxPacketSize,
    wrap: (response) => codec.encode({ version, community, pdu: response }),
  });
}
