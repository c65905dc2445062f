import { messageOf } from '../../../codec/errors.ts';
import { encodeSfmp } from '../../../codec/ntcip/sfmp.ts';
import { SnmpCodec } from '../../../codec/ntcip/snmp/codec.ts';
import { SNMP_TAG, type Varbind } from '../../../codec/ntcip/snmp/message.ts';
import { encodeValue } from '../../../mibs/encoding/oer.ts';
import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import type { Column, MibValue, Oid } from '../../../mibs/model.ts';
import { outboxOf } from '../../protocols/outbox.ts';
import type { Device } from '../../device/device.ts';
import { upTime } from '../global/system.ts';
import { nameStatus } from './logical-names.ts';

const AUTHENTICATION_FAILURE = 4;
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
    this.#dispatch(this.#messageFor(data), onLeft);
  }

  /** RFC 1157 4.1.6.5. SFMP has no such trap. */
  sendAuthenticationFailure(): void {
    if (!this.#isSfmp) this.#dispatch(this.#snmpTrap(this.#device.identity.node, AUTHENTICATION_FAILURE, 0, []));
  }

  get #isSfmp(): boolean {
    return this.setting(tmp.trapMgmtApplicationProtocol) === tmp.trapMgmtApplicationProtocol.syntax.labels.sfmp;
  }

  get #community(): Uint8Array {
    return this.#device.values.get(tmp.communityNameUser, [this.setting(tmp.trapMgmtCommunityNamePointer)]);
  }

  #dispatch(message: Uint8Array, onLeft?: () => void): void {
    const outbox = outboxOf(this.#device);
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
    const oid = `${tmp.trapData.oid}.0`;
    if (this.#isSfmp) {
      return encodeSfmp({
        type: 'trap',
        community: this.#community,
        oid,
        data: encodeValue(tmp.trapData.syntax, data),
      });
    }
    const varbinds = [{ oid, tag: SNMP_TAG['OCTET STRING'], value: data }];
    return this.#snmpTrap(tmp.ntcipTrapData, ENTERPRISE_SPECIFIC, TRAP_EVENT, varbinds);
  }

  #snmpTrap(enterprise: Oid, genericTrap: number, specificTrap: number, varbinds: readonly Varbind[]): Uint8Array {
    const agentAddress = outboxOf(this.#device).localAddress;
    const timestamp = upTime(this.#device);
    const pdu = { type: 'trap', enterprise, agentAddress, genericTrap, specificTrap, timestamp, varbinds } as const;
    return (codec ??= new SnmpCodec()).encode({ version: 'v1', community: this.#community, pdu });
  }

  #complain(fault: string): void {
    if (fault !== this.#lastFault) this.#device.log.warn(`trap channel ${this.#channel} cannot send: ${fault}`);
    this.#lastFault = fault;
  }
}
