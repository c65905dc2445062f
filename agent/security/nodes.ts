import { security } from '../../mibs/generated/ntcip1103.ts';
import { chap, dynObjMgmt } from '../../mibs/generated/ntcip8004.ts';
import type { Oid } from '../../mibs/model.ts';
import { isUnder } from '../../mibs/oid.ts';

/** Whether the OID lies where credentials are kept. Only an administrator reaches these, and only by name. */
export function isSecret(oid: Oid): boolean {
  return isUnder(oid, security) || isUnder(oid, chap);
}

/** Whether the OID may not be a member of a dynamic object or a block (NTCIP 1103 8.2). */
export function isBarredFromGroups(oid: Oid): boolean {
  return isSecret(oid) || isUnder(oid, dynObjMgmt);
}
