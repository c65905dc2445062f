import { join } from 'node:path';
import { STANDARD_KINDS, type KindName, loadKind } from '../../agent/kinds/kinds.ts';
import { DeviceModel } from '../../agent/model/create.ts';
import { compareOids } from '../../mibs/oid.ts';
import { MibLoader } from '../../mibs/smi/loader.ts';
import type { MibModule } from '../../mibs/smi/model.ts';
import { published } from '../mibs/smi/published.ts';
import { ROOT } from '../support/needs.ts';

export const OBJECTS_PAGE = join(ROOT, 'docs/objects.md');

interface Standard {
  title: string;
  kinds: readonly KindName[];
  /** A sentence on the editions that are compared. */
  source: string;
  /** Where two give the same OID, the first names it. */
  modules: () => readonly MibModule[];
}

interface Member {
  name: string;
  oid: string;
  group: string;
  served: boolean;
  /** Only the kit's own modules define it, so its group's name would not tell a reader which objects are meant. */
  unpublished: boolean;
}

const edition = (stem: string) => published(`${stem}.mib`).modules;
const draft1201 = (...parts: string[]) =>
  edition('1201v04-draft-all').filter(({ name }) => parts.includes(name.replace('NTCIP1201-', '')));

/** The draft of 1203 hangs `dms` on the node of 1201 by mistake. */
const asDeployed = (module: MibModule): MibModule => ({
  ...module,
  definitions: module.definitions.map((each) => ({ ...each, oid: each.oid.replace('.1206.4.2.6', '.1206.4.2.3') })),
});

const STANDARDS: Standard[] = [
  {
    title: 'NTCIP 1103',
    kinds: STANDARD_KINDS,
    source: 'The editions are v01.25, and v03 as the draft of 1201 v04 restates it',
    modules: () => [
      ...draft1201('SNMPConfig', 'SFMP', 'STMP', 'ProfilesSTMP', 'DynObjMgmt', 'LogicalNames'),
      ...draft1201('Report', 'Security', 'NtcipTraps', 'RecMech'),
      ...edition('1103v0125'),
    ],
  },
  {
    title: 'NTCIP 1201',
    kinds: STANDARD_KINDS,
    source: 'The edition is v03.15, as the draft of v04 restates it',
    // The copy of v03.15 at hand hangs the PMPP objects on the node of STMP, unlike its own text and other editions.
    modules: () => draft1201('Global', 'GlobalV1'),
  },
  {
    title: 'Auxiliary ports',
    kinds: ['sign', 'weather'],
    source: 'They come from the same edition of NTCIP 1201',
    modules: () => draft1201('AuxIOv2'),
  },
  {
    title: 'NTCIP 1202',
    kinds: ['signal'],
    source:
      "The editions are v03.28 and v02.18. Of v03B, the SAE node and Econolite's branch, only the objects served are counted",
    modules: () => [
      ...edition('1202v0328'),
      ...edition('1202v0218'),
      ...new MibLoader().load(join(ROOT, 'mibs/modules/NTCIP1202-SPAT.mib')).modules,
    ],
  },
  {
    title: 'NTCIP 1211',
    kinds: ['signal'],
    source:
      'The edition is v01.37, with three messages of v02. Its settings [can be set](priority.md#settings) one by one',
    modules: () => [
      ...new MibLoader().load(join(ROOT, 'mibs/modules/NTCIP1211.mib')).modules,
      ...edition('1211v0137-PRS'),
      ...edition('1211v0137-CO'),
    ],
  },
  {
    title: 'Own settings',
    kinds: ['signal'],
    source: 'NTCIP 1202 has no objects for these settings',
    modules: () => new MibLoader().load(join(ROOT, 'mibs/modules/KIT.mib')).modules,
  },
  {
    title: 'NTCIP 1203',
    kinds: ['sign'],
    source: 'The editions are v01 and the draft of v04, which keeps the objects of v02 and v03',
    modules: () => [...edition('1203v04-draft').map(asDeployed), ...edition('1203v1997')],
  },
  {
    title: 'NTCIP 1204',
    kinds: ['weather'],
    source: 'The editions are v04.26 and v03.08',
    modules: () => [...edition('1204v0426c'), ...edition('1204v0308p2')],
  },
];

const INTRODUCTION = `# Implemented objects

This page says which objects the agent serves, by the tables and nodes of each standard's MIB. Any other object answers
\`noSuchName\`. To list the objects of one table on the [README's signal](../README.md#run-it):

\`\`\`sh
ntcip walk 127.0.0.1:16100 phaseStatusGroupTable
\`\`\`

A node stands for the objects directly under it, and its tables are named separately. Objects have their standard's access,
except in NTCIP 1211. The counts include optional and retired objects, and are no claim of conformance. \`npm run docs\` generates
this page. The pages for [signals](signal.md), [signs](signs.md) and [weather stations](weather.md) give the values that an
object refuses.`;

/** The text of docs/objects.md. */
export async function objectsPage(): Promise<string> {
  const served = new Map<KindName, Set<string>>();
  for (const kind of STANDARD_KINDS) {
    const { entries } = new DeviceModel(await loadKind(kind)).registry;
    served.set(kind, new Set(entries.map(({ object }) => object.oid)));
  }
  const membersOf = (modules: readonly MibModule[], kinds: readonly KindName[]) =>
    objectsIn(modules).map((each) => ({ ...each, served: kinds.every((kind) => served.get(kind).has(each.oid)) }));
  const parts = STANDARDS.map((each) => ({ ...each, members: membersOf(each.modules(), each.kinds) }));
  const internet = membersOf(new MibLoader().load(join(ROOT, 'mibs/modules/SYSTEM.mib')).modules, STANDARD_KINDS);

  const listed = new Set([...parts.flatMap(({ members }) => members), ...internet].filter(isServed).map(oidOf));
  const unlisted = [...served.values()].flatMap((oids) => [...oids]).filter((oid) => !listed.has(oid));
  if (unlisted.length > 0) throw new Error(`served, but in none of the standards: ${unlisted.join(', ')}`);

  const blocks = [
    INTRODUCTION,
    ...parts.flatMap((part) => [`## ${part.title}`, summary(part, part.members), ...section(part.members)]),
    '## Internet standards',
    'Every device has these, but `snmpEngine` and `usmStats` only while SNMPv3 is on.',
    ...section(internet.filter(isServed)),
  ];
  return `${blocks.join('\n\n')}\n`;
}

/** A column belongs to its table, and a scalar to the nearest node above it. */
function objectsIn(modules: readonly MibModule[]): Omit<Member, 'served'>[] {
  const byOid = new Map(
    modules
      .toReversed()
      .flatMap(({ definitions }) => definitions)
      .map((each) => [each.oid, each]),
  );
  const published = new Set(
    modules.filter(({ name }) => !name.startsWith('NTCIP-KIT')).flatMap(({ definitions }) => definitions.map(oidOf)),
  );
  const groupAbove = (oid: string): string | undefined => {
    const parent = oid.replace(/\.?\d+$/, '');
    const found = byOid.get(parent);
    return found && found.kind !== 'row' ? found.name : parent ? groupAbove(parent) : undefined;
  };
  return [...byOid.values()]
    .filter(({ kind, object }) => (kind === 'scalar' || kind === 'column') && object?.access !== 'not-accessible')
    .sort((a, b) => compareOids(a.oid, b.oid))
    .map(({ name, oid, module }) => ({
      name,
      oid,
      group: groupAbove(oid) ?? module,
      unpublished: !published.has(oid),
    }));
}

function summary({ kinds, source }: Standard, members: Member[]): string {
  const who = kinds === STANDARD_KINDS ? 'Every device' : `A ${kinds.map(code).join(' or ')} device`;
  return `${who} serves ${members.filter(isServed).length} of ${members.length} objects. ${source}.`;
}

function section(members: Member[]): string[] {
  const whole: string[] = [];
  const partial: string[] = [];
  const absent: string[] = [];
  for (const [group, each] of groupsOf(members)) {
    const served = each.filter(isServed);
    const missing = each.filter((member) => !member.served);
    if (served.length === 0) absent.push(code(group));
    else if (served.some(({ unpublished }) => unpublished) || served.length < missing.length)
      partial.push(`- ${code(group)} has ${missing.length > 0 ? 'only ' : ''}${names(served)}.`);
    else if (missing.length > 0) partial.push(`- ${code(group)} has all but ${names(missing)}.`);
    else whole.push(code(group));
  }
  const lines = (label: string, groups: string[]) =>
    groups.length > 0 ? [`- **${label}:** ${groups.join(', ')}.`] : [];
  return [[...lines('Complete', whole), ...partial, ...lines('Absent', absent)].join('\n')];
}

function groupsOf(members: Member[]): [string, Member[]][] {
  const groups = new Set(members.map(({ group }) => group));
  return [...groups].map((group) => [group, members.filter((each) => each.group === group)]);
}

const code = (name: string) => `\`${name}\``;
const names = (members: Member[]) => members.map(({ name }) => name).join(', ');
const isServed = ({ served }: Member) => served;
const oidOf = ({ oid }: { oid: string }) => oid;
