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
  source: string;
  /** Where two give the same OID, the first names it. */
  modules: () => readonly MibModule[];
}

interface Member {
  name: string;
  oid: string;
  group: string;
  served: boolean;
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
    source: 'v01.25, and v03 as the draft of 1201 v04 restates it',
    modules: () => [
      ...draft1201('SNMPConfig', 'SFMP', 'STMP', 'ProfilesSTMP', 'DynObjMgmt', 'LogicalNames'),
      ...draft1201('Report', 'Security', 'NtcipTraps', 'RecMech'),
      ...edition('1103v0125'),
    ],
  },
  {
    title: 'NTCIP 1201',
    kinds: STANDARD_KINDS,
    source: 'v03.15, as the draft of v04 restates it',
    // The copy of v03.15 at hand hangs the PMPP objects on the node of STMP, unlike its own text and other editions.
    modules: () => draft1201('Global', 'GlobalV1'),
  },
  {
    title: 'Auxiliary ports',
    kinds: ['sign', 'weather'],
    source: 'NTCIP 1201 v03, as the draft of v04 restates it',
    modules: () => draft1201('AuxIOv2'),
  },
  {
    title: 'NTCIP 1202',
    kinds: ['signal'],
    source: "v03.28 and v02.18. Of v03B, the SAE node and Econolite's branch, only the objects served are counted",
    modules: () => [
      ...edition('1202v0328'),
      ...edition('1202v0218'),
      ...new MibLoader().load(join(ROOT, 'mibs/modules/NTCIP1202-SPAT.mib')).modules,
    ],
  },
  {
    title: 'NTCIP 1211',
    kinds: ['signal'],
    source: 'v01.37, with three messages of v02. Its settings [can be set](priority.md#settings) one by one',
    modules: () => [
      ...new MibLoader().load(join(ROOT, 'mibs/modules/NTCIP1211.mib')).modules,
      ...edition('1211v0137-PRS'),
      ...edition('1211v0137-CO'),
    ],
  },
  {
    title: 'Own settings',
    kinds: ['signal'],
    source: 'None: NTCIP 1202 has no objects for these',
    modules: () => new MibLoader().load(join(ROOT, 'mibs/modules/KIT.mib')).modules,
  },
  {
    title: 'NTCIP 1203',
    kinds: ['sign'],
    source: 'The draft of v04, which keeps the objects of v02 and v03, and v01',
    modules: () => [...edition('1203v04-draft').map(asDeployed), ...edition('1203v1997')],
  },
  {
    title: 'NTCIP 1204',
    kinds: ['weather'],
    source: 'v04.26 and v03.08',
    modules: () => [...edition('1204v0426c'), ...edition('1204v0308p2')],
  },
];

const INTRODUCTION = `# Implemented objects

This page lists the scalars and columns of each standard, by table or node, and says which of them the agent serves.
Each one that is served has the access that its standard gives it, but for those of 1211. Any other answers \`noSuchName\`. The counts take in
optional and retired objects, and are no claim of conformance. Values that an object refuses are on the pages for
[signals](signal.md), [signs](signs.md) and [weather stations](weather.md).

The page is generated from the agent's registry and the published MIBs by \`npx tsx test/docs/main.ts\`.`;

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

  const summary = parts.map(({ title, kinds, source, members }) => [
    `[${title}](#${title.toLowerCase().replace(' ', '-')})`,
    kinds === STANDARD_KINDS ? 'All' : kinds.map((kind) => `\`${kind}\``).join(', '),
    `${members.filter(isServed).length} of ${members.length}`,
    source,
  ]);
  const blocks = [
    INTRODUCTION,
    table(['Standard', 'Devices', 'Implemented', 'Editions compared'], summary),
    ...parts.flatMap(({ title, members }) => [`## ${title}`, ...section(members)]),
    '## Internet standards',
    'Every device also has these. `snmpEngine` and `usmStats` are there only while SNMPv3 is on.',
    table(
      ['Group', 'Implemented'],
      groupsOf(internet.filter(isServed)).map(([group, members]) => [`\`${group}\``, names(members)]),
    ),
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
  const groupAbove = (oid: string): string | undefined => {
    const parent = oid.replace(/\.?\d+$/, '');
    const found = byOid.get(parent);
    return found && found.kind !== 'row' ? found.name : parent ? groupAbove(parent) : undefined;
  };
  return [...byOid.values()]
    .filter(({ kind, object }) => (kind === 'scalar' || kind === 'column') && object?.access !== 'not-accessible')
    .sort((a, b) => compareOids(a.oid, b.oid))
    .map(({ name, oid, module }) => ({ name, oid, group: groupAbove(oid) ?? module }));
}

function section(members: Member[]): string[] {
  const groups = groupsOf(members);
  const rows = groups
    .filter(([, each]) => each.some(isServed))
    .map(([group, each]) => [`\`${group}\``, names(each.filter(isServed)), names(each.filter((m) => !m.served))]);
  const absent = groups.filter(([, each]) => !each.some(isServed));
  const list = absent.map(([group, each]) => `\`${group}\` (${each.length})`).join(', ');
  const rest = absent.length > 0 ? [`**Groups not implemented**, with their numbers of objects: ${list}.`] : [];
  return [table(['Group', 'Implemented', 'Not implemented'], rows), ...rest];
}

function groupsOf(members: Member[]): [string, Member[]][] {
  const groups = new Set(members.map(({ group }) => group));
  return [...groups].map((group) => [group, members.filter((each) => each.group === group)]);
}

function table(head: string[], rows: string[][]): string {
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

const names = (members: Member[]) => members.map(({ name }) => name).join(', ');
const isServed = ({ served }: Member) => served;
const oidOf = ({ oid }: Member) => oid;
