import type { Varbind } from '../../codec/ntcip/snmp/message.ts';
import * as tmp from '../../mibs/generated/ntcip1103.ts';
import { ascBlockData } from '../../mibs/generated/ntcip1202.ts';
import { chap, dynObjMgmt } from '../../mibs/generated/ntcip8004.ts';
import type { Oid } from '../../mibs/model.ts';
import { isUnder } from '../../mibs/oid.ts';
import { classOf } from '../backup/classes.ts';
import type { Names } from '../client/objects.ts';

/** Each is left out whole, since a row's index may be a community name too. */
const SECRET_NODES: Readonly<Record<string, Oid>> = {
  security: tmp.security,
  chap,
  // It gives whichever block was last asked for, and makers' own blocks hold passwords.
  ascBlockData: ascBlockData.oid,
  rsuSecCredReq: '1.0.15628.4.1.10', // RSU 4.1
  rsuSecurity: '1.3.6.1.4.1.1206.4.2.18.8', // NTCIP 1218 5.9
  eventCommunity: '1.3.6.1.2.1.16.9.1.1.4', // RFC 2819
  trapDestTable: '1.3.6.1.2.1.16.19.13', // RFC 2021
  snmpTargetAddrTable: '1.3.6.1.6.3.12.1.2', // RFC 3413
  snmpTargetParamsTable: '1.3.6.1.6.3.12.1.3',
  snmpNotificationMIB: '1.3.6.1.6.3.13',
  usmUser: '1.3.6.1.6.3.15.1.2', // RFC 3414
  vacmSecurityToGroupTable: '1.3.6.1.6.3.16.1.2', // RFC 3415
  vacmAccessTable: '1.3.6.1.6.3.16.1.4',
  snmpCommunityMIB: '1.3.6.1.6.3.18', // RFC 3584
};

/** The values of these are looked for everywhere else. The last two are chapSecret and snmpCommunityName. */
const SOURCES = [tmp.communityNameAdmin.oid, tmp.communityNameUser.oid, `${chap}.2.1.2`, '1.3.6.1.6.3.18.1.1.1.2'];

/** A column that names objects, and what then carries copies of their values. The last is dynObjData. */
const CARRIERS: readonly (readonly [pointer: Oid, carriers: readonly Oid[]])[] = [
  [tmp.watchOID.oid, [tmp.watchBlockValue.oid, tmp.eventLogValue.oid, tmp.trapData.oid]],
  [tmp.reportOID.oid, [tmp.reportBlockValue.oid, tmp.eventLogValue.oid, tmp.trapData.oid]],
  [tmp.eventConfigLogOID.oid, [tmp.eventLogValue.oid, tmp.trapData.oid]],
  [tmp.dynObjVariable.oid, [`${dynObjMgmt}.2`]],
];

const URL_WITH_PASSWORD = /:\/\/[^\s/:@]*:[^\s/@]+@/;
/** A secret that is shorter, or is a word in common use, turns up in honest text by chance. */
const DISTINCTIVE = /^(?!(?:public|private|administrator)$).{6,}$/is;
const MIN_INDEX_LENGTH = 4;

export interface Sifted {
  readonly kept: Varbind[];
  /** The names of the nodes and objects that were left out, never with an index. */
  readonly withheld: string[];
}

/** Takes out secrets, and whatever holds a copy of one. `known` are those that were used to reach the device. */
export function withoutSecrets(bindings: readonly Varbind[], names: Names, known: readonly Uint8Array[]): Sifted {
  const byPlace = (oid: Oid): string | undefined => {
    const node = Object.keys(SECRET_NODES).find((name) => isUnder(oid, SECRET_NODES[name]));
    const { object } = names.describe(oid);
    if (node || object?.syntax.base !== 'OCTET STRING') return node;
    return classOf({ ...object, access: 'read-write' }) === 'secret' ? object.name : undefined;
  };
  const carriers = CARRIERS.filter(([pointer]) =>
    bindings.some(({ oid, value }) => isUnder(oid, pointer) && typeof value === 'string' && byPlace(value)),
  ).flatMap(([, nodes]) => nodes);
  const found = bindings.filter(({ oid }) => SOURCES.some((node) => isUnder(oid, node))).map(({ value }) => value);
  const secrets = [...new Set([...known, ...found].map(textOf))].filter(Boolean);
  const inText = secrets.map((text) => (DISTINCTIVE.test(text) ? text : String.fromCharCode(text.length) + text));
  const inIndex = secrets
    .filter((text) => text.length >= MIN_INDEX_LENGTH)
    .map((text) => `.${Buffer.from(text, 'latin1').join('.')}.`);

  const byContent = ({ oid, value }: Varbind): string | undefined => {
    const index = inIndex.find((arcs) => `${oid}.`.includes(arcs));
    if (index) return oid.slice(0, oid.indexOf(index.slice(0, -1)));
    const text = textOf(value);
    const holds =
      secrets.includes(text) ||
      inText.some((part) => text.includes(part)) ||
      URL_WITH_PASSWORD.test(text) ||
      carriers.some((node) => isUnder(oid, node));
    return holds ? (names.describe(oid).object?.name ?? oid) : undefined;
  };
  const withheld = new Set<string>();
  const kept = bindings.filter((binding) => {
    const name = byPlace(binding.oid) ?? byContent(binding);
    if (name) withheld.add(name);
    return !name;
  });
  return { kept, withheld: [...withheld] };
}

function textOf(value: Varbind['value']): string {
  return value instanceof Uint8Array ? Buffer.from(value).toString('latin1') : '';
}
