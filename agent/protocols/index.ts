export type { SendDatagram } from './outbox.ts';
export { SnmpV3 } from './snmp-v3.ts';
