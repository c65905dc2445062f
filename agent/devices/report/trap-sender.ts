import { messageOf } from '../../../codec/errors.ts';
import { encodeSfmp } from '../../../codec/ntcip/sfmp.ts';
import { SnmpCodec } from '../../../codec/ntcip/snmp/codec.ts';
import { SNMP_TAG } from '../../../codec/ntcip/snmp/message.ts';
import { encodeValue } from '../../../mibs/encoding/oer.ts';
import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import type { Column, MibValue } from '../../../mibs/model.ts';
import { outboxOf } from '../../protocols/outbox.ts';
import type { Device } from '../device.ts';
import { upTime } from '../global/system.ts';
import { nameStatus } from './logical-names.ts';

const ENTERPRISE_SPECIFIC = 6;
const TRAP_EVENT = 1;

let codec: SnmpCodec | undefined;

/** Puts the traps of one channel into messages, and hands those to the device's links. */
export class TrapSender {
  readonly #device: Device;
  readonly #channel: number;
  #lastFault: string | undefined;

  constructor(device: Device, channel: number) {
    this.#device = device;
    this.#channel = channel;
  }

  setting<V extends MibValue>(column: Column<V>): V {
    return this.#device.values.get(column, [this.#channel]);
  }

  /** `onLeft` runs once the trap has gone, or has failed to. On a polled line it goes when the station is polled. */
  send(data: Uint8Array, onLeft?: () => void): void {
    const outbox = outboxOf(this.#device);
    const message = this.#messageFor(data);
    if (this.setting(tmp.trapMgmtTransportProtocol) === tmp.trapMgmtTransportProtocol.syntax.labels.udp) {
      this.#sendDatagram(message);
    } else if (outbox.queueForPoll(message, onLeft)) return;
    else this.#complain('the device is on no polled line, or is not being polled');
    onLeft?.();
  }

  #sendDatagram(message: Uint8Array): void {
    const { values } = this.#device;
    const row = this.setting(tmp.trapMgmtManagerPointer);
    if (!nameStatus.isAvailable(values, row)) return this.#complain(`logical name ${row} is not available`);
    const host = values.get(tmp.logicalNameTranslationNetworkAddress, [row]).join('.');
    outboxOf(this.#device)
      .sendDatagram(host, this.setting(tmp.trapMgmtPortNum), message)
      .then(
        () => (this.#lastFault = undefined),
        (error: unknown) => this.#complain(messageOf(error)),
      );
  }

  #messageFor(data: Uint8Array): Uint8Array {
    const device = this.#device;
    const community = device.values.get(tmp.communityNameUser, [this.setting(tmp.trapMgmtCommunityNamePointer)]);
    const oid = `${tmp.trapData.oid}.0`;
    if (this.setting(tmp.trapMgmtApplicationProtocol) === tmp.trapMgmtApplicationProtocol.syntax.labels.sfmp) {
      return encodeSfmp({ type: 'trap', community, oid, data: encodeValue(tmp.trapData.syntax, data) });
    }
    const pdu = {
      type: 'trap',
      enterprise: tmp.ntcipTrapData,
      agentAddress: outboxOf(device).localAddress,
      genericTrap: ENTERPRISE_SPECIFIC,
      specificTrap: TRAP_EVENT,
      timestamp: upTime(device),
      varbinds: [{ oid, tag: SNMP_TAG['OCTET STRING'], value: data }],
    } as const;
    return (codec ??= new SnmpCodec()).encode({ version: 'v1', community, pdu });
  }

  #complain(fault: string): void {
    if (fault !== this.#lastFault) this.#device.log.warn(`trap channel ${this.#channel} cannot send: ${fault}`);
    this.#lastFault = fault;
  }
}
