import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { MibLoader } from '../../../mibs/smi/loader.ts';
import { rangesOf, sizesOf } from '../../../mibs/syntax.ts';
import { describeNeeding, ROOT, shared } from '../../support/needs.ts';
import { definitionsOf, mibsIn, published } from '../smi/published.ts';

const FOLDER = join(ROOT, 'mibs/modules');
const loader = new MibLoader();
const ours = (file: string) => loader.load(join(FOLDER, file));

/** Where each module's names are looked up, in order. */
const EDITIONS = {
  'SYSTEM.mib': ['ietf/RFC1213-MIB', 'ietf/SNMPv2-MIB', 'ietf/SNMP-FRAMEWORK-MIB'],
  'NTCIP8004.mib': ['ntcip/8004v0217'],
  'NTCIP1103.mib': ['ntcip/1103v0125', 'ntcip/1201v04-draft-all'],
  'NTCIP1201.mib': ['ntcip/1201v0315', 'ntcip/1201v0232f', 'ntcip/1201v04-draft-all'],
  'NTCIP1202.mib': ['ntcip/1202v0328', 'ntcip/1202v0218'],
  'NTCIP1202-SPAT.mib': ['ntcip/1202v0328'],
  'NTCIP1211.mib': ['ntcip/1211v0137-PRS', 'ntcip/1211v0137-CO'],
  'NTCIP1203.mib': ['ntcip/1203v04-draft', 'ntcip/1203v1997'],
  'NTCIP1204.mib': ['ntcip/1204v0426c', 'ntcip/1204v0308p2', 'ntcip/1204v0224b'],
};

const DEPARTURES = {
  // The MIBs of v03B, of the SAE node and of Econolite are not at hand.
  'NTCIP1202-SPAT.mib': [
    ...['ascCurrentTick2', 'maxSignalGroups', 'signalGroupEntryTable', 'signalGroupEntry', 'signalGroupEntryNumber'],
    ...definitionsOf(ours('NTCIP1202-SPAT.mib'))
      .filter(({ oid }) => /\.1206\.(4\.2\.17|3)\b/.test(oid))
      .map(({ name }) => name),
  ],
  // The settings and messages can be set, some messages may be longer, and the MIB of v02 is not at hand.
  'NTCIP1211.mib': [
    'priorityRequestTimeToLiveValue',
    ...Array.from({ length: 10 }, (_, i) => `priorityRequestReserviceClass${i + 1}Time`),
    ...['Request', 'Update', 'StatusControl', 'StatusBuffer', 'Cancel', 'Clear'].map((name) => `prgPriority${name}`),
    ...['prsProgramData', 'prgPriorityRequestAbsolute', 'prgPriorityUpdateAbsolute'],
    ...['ServicePhases', 'PhaseOmits', 'PedOmits', 'Description', 'MaximumReductionTime', 'MaximumExtensionTime'].map(
      (name) => `priorityStrategy${name}`,
    ),
    'prsServiceRequestV2',
  ],
  // These have the ranges of v02, under the names of v03. The v04 draft has others.
  'NTCIP1201.mib': ['auxIOv2PortResolution', 'auxIOv2PortValue', 'auxIOv2PortLastCommandedState'],
  // Ours follows v03, which is not at hand. The v04 draft adds labels to three of these and has no range for two.
  'NTCIP1203.mib': [
    'dmsActivateMsgError',
    'dmsMultiSyntaxError',
    'dmsClimateCtrlNumRows',
    'dmsLampPixelRight',
    'dmsGraphicStatus',
  ],
  // The modules of RFC 3412, 3413 and 3414 are not at hand.
  'SYSTEM.mib': [
    ...['snmpMPDStats', 'snmpUnknownSecurityModels', 'snmpInvalidMsgs', 'snmpUnknownPDUHandlers'],
    ...['snmpTargetObjects', 'snmpUnavailableContexts', 'snmpUnknownContexts'],
    ...['usmStats', 'usmStatsUnsupportedSecLevels', 'usmStatsNotInTimeWindows', 'usmStatsUnknownUserNames'],
    ...['usmStatsUnknownEngineIDs', 'usmStatsWrongDigests', 'usmStatsDecryptionErrors'],
  ],
};

/** The draft of 1203 hangs `dms` on the node of 1201 by mistake. */
const deployed = (edition: string, oid: string) =>
  edition.includes('1203v04') ? oid.replace(/^(1\.3\.6\.1\.4\.1\.1206\.4\.2)\.6/, '$1.3') : oid;

function facts({ kind, object, index }, oid: string) {
  const names = (index ?? object?.index)?.map(({ name }) => name.replace(/-/g, '').toLowerCase());
  if (!object) return JSON.stringify({ oid, kind, names });
  const { syntax, access } = object;
  const limits = [syntax.labels && !syntax.ranges ? [] : rangesOf(syntax), sizesOf(syntax)];
  return JSON.stringify({ oid, kind, names, access, base: syntax.base, limits, labels: syntax.labels });
}

describe('our MIB modules', () => {
  it.each(mibsIn(FOLDER))('%s loads with no warning, and gives every writable object a role', (file) => {
    const loaded = ours(file);
    const objects = definitionsOf(loaded).flatMap(({ object }) => object ?? []);
    expect(loaded.problems).toEqual([]);
    expect(objects.filter(({ access, role }) => (access === 'read-write') !== !!role).map(({ name }) => name)).toEqual(
      [],
    );
  });

  it('use no name or OID twice', () => {
    const all = mibsIn(FOLDER).flatMap((file) => definitionsOf(ours(file)));
    expect([new Set(all.map(({ name }) => name)).size, new Set(all.map(({ oid }) => oid)).size]).toEqual([
      all.length,
      all.length,
    ]);
  });
});

describeNeeding(['shared'], 'our MIB modules, beside the published ones', () => {
  const departures = (file: string) =>
    definitionsOf(ours(file)).flatMap((definition) => {
      const theirs = EDITIONS[file].flatMap((edition) => {
        const [folder, stem] = edition.split('/');
        const same = definitionsOf(published(`${stem}.mib`, folder)).filter(({ name }) => name === definition.name);
        return same.map((each) => ({ ...each, oid: deployed(edition, each.oid) }));
      });
      // Where the published type lies in an ISO module that is not at hand, all else is still compared.
      const agrees = (each) =>
        facts(each, each.oid) ===
        facts(each.object ? definition : { ...definition, object: undefined }, definition.oid);
      return theirs.some(agrees) ? [] : [definition.name];
    });

  // Nobody else has published the kit's own objects.
  it.each(mibsIn(FOLDER).filter((file) => !['KIT.mib', 'SSI.mib'].includes(file)))(
    '%s agrees in OID, syntax, access and index',
    (file) => {
      expect(departures(file)).toEqual(DEPARTURES[file] ?? []);
    },
  );
});

describeNeeding(['shared', 'snmptranslate'], 'our MIB modules, in Net-SNMP', () => {
  it('load without complaint and give the same OIDs', () => {
    const modules = mibsIn(FOLDER).flatMap((file) => ours(file).modules);
    const args = [
      '-Pw',
      '-M',
      `${shared('mibs/ietf')}:${FOLDER}`,
      '-m',
      modules.map(({ name }) => name).join(':'),
      '-Tz',
    ];
    const { stdout, stderr, status } = spawnSync('snmptranslate', args, { encoding: 'utf8' });
    // What it has to say of the IETF's own files, and of its first run on a host, is no concern of ours.
    const complaints = stderr
      .split('\n')
      .filter((line) => line && !/MACRO \(lines|mibs\/ietf\/|^Created directory/.test(line));
    expect([status, complaints]).toEqual([0, []]);
    const theirs = new Set(stdout.split('\n').map((line) => line.replace(/"/g, '').replace(/\s+/, ' ')));
    const lines = modules.flatMap(({ definitions }) => definitions.map(({ name, oid }) => `${name} ${oid}`));
    expect(lines.filter((line) => !theirs.has(line))).toEqual([]);
  });
});
