import { SNMP_TAG } from '../../../../codec/ntcip/snmp/message.ts';
import { phaseStatusGroupNumber } from '../../../../mibs/generated/ntcip1202.ts';
import { isUnder } from '../../../../mibs/oid.ts';
import type { FaultsIn } from '../../../emulator/fault-table.ts';
import type { QuirkHooks } from '../../entry.ts';

const SWITCHES = {
  /** A signal returns its phase status bitmaps as two-octet strings. */
  bitmapsAsOctets: 'switch',
} as const;

export type SignalQuirks = FaultsIn<typeof SWITCHES>;

const PHASE_STATUS_ROW = phaseStatusGroupNumber.oid.replace(/\.\d+$/, '');

export const hooks: QuirkHooks<SignalQuirks> = {
  switches: SWITCHES,
  misreport(varbind, _, { bitmapsAsOctets }) {
    const { oid, value } = varbind;
    if (!bitmapsAsOctets || !isUnder(oid, PHASE_STATUS_ROW) || isUnder(oid, phaseStatusGroupNumber.oid)) return varbind;
    return { oid, tag: SNMP_TAG['OCTET STRING'], value: Uint8Array.of(0, Number(value)) };
  },
};
