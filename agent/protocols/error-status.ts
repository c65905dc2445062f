import { ERROR_STATUS } from '../../codec/ntcip/snmp/message.ts';
import type { RefusalStatus } from '../../mibs/registry/index.ts';

const { noSuchName, badValue, readOnly, genErr } = ERROR_STATUS;

/** RFC 3584 4.4. SNMPv1 never answers readOnly. */
export const V1_STATUS: Readonly<Record<RefusalStatus, number>> = {
  noAccess: noSuchName,
  noSuchName,
  noCreation: noSuchName,
  notWritable: noSuchName,
  wrongType: badValue,
  wrongLength: badValue,
  wrongValue: badValue,
  inconsistentValue: badValue,
  resourceUnavailable: genErr,
  commitFailed: genErr,
  genErr,
};

/** STMP and SFMP have the five errors of SNMPv1, and do use readOnly. */
export const TMP_STATUS: Readonly<Record<RefusalStatus, number>> = {
  ...V1_STATUS,
  noAccess: readOnly,
  notWritable: readOnly,
};
