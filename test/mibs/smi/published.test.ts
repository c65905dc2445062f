import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { describeNeeding, shared } from '../../support/needs.ts';
import { scratchFolder } from '../../support/programs.ts';
import { definitionsOf, mibsIn, published } from './published.ts';

describeNeeding(['shared'], 'the published MIB files', () => {
  it.each([
    ['ntcip', 27, 3685],
    ['ietf', 10, 326],
  ])('in %s give every OID of their tables, and no other', (folder, files, rows) => {
    let checked = 0;
    expect(mibsIn(shared('mibs', folder))).toHaveLength(files);
    for (const file of mibsIn(shared('mibs', folder))) {
      const { modules, problems } = published(file, folder);
      expect(problems.filter(({ severity }) => severity === 'error')).toEqual([]);
      for (const { name, definitions } of modules) {
        const table = shared('mibs', folder, file.replace(/mib$/, modules.length > 1 ? `${name}.tsv` : 'tsv'));
        const expected = existsSync(table) ? readFileSync(table, 'utf8').trim().split('\n') : [];
        expect(definitions.map((each) => `${each.name}\t${each.oid}`).sort(), name).toEqual(expected.sort());
        checked += expected.length;
      }
    }
    expect(checked).toBe(rows);
  });

  it('draw no warning, but for the ISO modules that the drafts import', () => {
    const problems = mibsIn(shared('mibs/ntcip')).flatMap((file) => published(file).problems);
    const others = problems.filter(
      ({ reason }) => !/comes from (ISO|FIELD-DEVICE)\S+, which was not found/.test(reason),
    );
    expect(others.map(({ reason }) => reason)).toEqual(['recMechV2OwnerEntry: its index is not known']);
  });

  it('keep their editions apart', () => {
    const find = (file, name) => definitionsOf(published(file)).find((each) => each.name === name);
    expect(find('1203v1997.mib', 'dmsFreeChangeableMemory').object.syntax.ranges).toEqual([[0, 4294967295]]);
    expect(find('1203v04-draft.mib', 'dmsFreeChangeableMemory').object.syntax.ranges).toEqual([[0, 2147483647]]);
    expect(find('1201v0232f.mib', 'maxGroupAddresses').oid).toBe('1.3.6.1.4.1.1206.4.1.2.3.1');
    expect(find('1201v0315.mib', 'maxGroupAddresses').oid).toBe('1.3.6.1.4.1.1206.4.1.2.2.1');
  });
});

/** Net-SNMP cannot read six of the files, so it is given copies with no comments or prose, a module to a file. */
function tidyCopies(folder: string) {
  for (const file of mibsIn(shared('mibs/ntcip'))) {
    const text = readFileSync(shared('mibs/ntcip', file), 'latin1').replace(/\r\n?/g, '\n');
    const bare = text.replace(/"[^"]*"|--.*/g, (found) => (found[0] === '"' ? '""' : ''));
    for (const [module, name] of bare.matchAll(/([\w-]+)\s+DEFINITIONS\s*::=[^]*?\bEND\b/g)) {
      writeFileSync(join(folder, `${name}.txt`), module);
    }
  }
}

/** The tree that `snmptranslate -Tp` draws, as facts by name. */
function netSnmpFacts(folder: string, modules: string[]) {
  const args = ['-Pu', '-M', `${shared('mibs/ietf')}:${folder}`, '-m', modules.join(':'), '-Tp', '-w', '100000'];
  const tree = execFileSync('snmptranslate', args, { encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 26 });
  const facts = new Map();
  let current = {};
  for (const line of tree.split('\n')) {
    const node = /\+--(?: (\S{4}) (\S*) +)?([\w-]+)\(\d+\)$/.exec(line);
    const detail = /^[ |]*(Values|Range|Size|Index): (.*)/.exec(line);
    if (node)
      facts.set(node[3], (current = node[1] ? { access: node[1].replace(/CR--|--W-/, '-RW-'), type: node[2] } : {}));
    else if (detail) current[detail[1]] = detail[2].trim();
  }
  return facts;
}

const ACCESS = { 'not-accessible': '----', 'accessible-for-notify': '---N', 'read-only': '-R--', 'read-write': '-RW-' };
const TYPES = {
  INTEGER: /^(INTEGER|Integer32|EnumVal)$/,
  Counter: /^Counter$/,
  Gauge: /^(Gauge|Unsigned)$/,
  TimeTicks: /^TimeTicks$/,
  'OCTET STRING': /^String$/,
  BITS: /^BitString$/,
  IpAddress: /^(IpAddr|NetAddr)$/,
  Opaque: /^Opaque$/,
  'OBJECT IDENTIFIER': /^ObjID$/,
};

// Net-SNMP keeps bounds in 32 bits.
const bounds = (text?: string) => text?.match(/-?\d+/g)!.map((bound) => Number(bound) | 0);
const ourBounds = (ranges) => ranges?.flatMap(([min, max]) => (min === max ? [min | 0] : [min | 0, max | 0]));

describeNeeding(['shared', 'snmptranslate'], 'the published MIB files, beside Net-SNMP', () => {
  it('have the same type, range, size, labels, access and index', () => {
    const folder = scratchFolder();
    tidyCopies(folder);
    const compared = { objects: 0, rows: 0, untyped: 0 };
    const differences = [];
    const unknownToThem = [];
    for (const file of mibsIn(shared('mibs/ntcip'))) {
      const loaded = published(file);
      const facts = netSnmpFacts(
        folder,
        loaded.modules.map(({ name }) => name),
      );
      for (const { name, kind, object, index } of definitionsOf(loaded)) {
        const theirs = facts.get(name) ?? {};
        const same = (what, ours, other) => {
          if (String(ours) !== String(other)) differences.push(`${file} ${name} ${what}: ${ours} against ${other}`);
        };
        if (kind === 'row' && theirs.Index) {
          same('index', index.map((part) => part.name).join(', '), theirs.Index);
          compared.rows++;
        }
        if (!object) {
          compared.untyped += Number(kind === 'scalar' || kind === 'column');
          continue;
        }
        if (theirs.type === undefined) {
          unknownToThem.push(name);
          continue;
        }
        const { base, ranges, sizes, labels, convention } = object.syntax;
        same(`type ${base} ${theirs.type}`, true, TYPES[base].test(theirs.type));
        same('access', ACCESS[object.access], theirs.access);
        same(
          'labels',
          labels &&
            Object.entries(labels)
              .map(([label, n]) => `${label}(${n})`)
              .join(', '),
          theirs.Values,
        );
        // It shows no range for a bare Integer32, and RFC 1213 limits a DisplayString only in a comment.
        const implied =
          String(ranges ?? sizes) === { Integer32: '-2147483648,2147483647', DisplayString: '0,255' }[convention];
        const limits = theirs.Range ?? theirs.Size;
        if (limits || !implied) same('limits', ourBounds(ranges ?? sizes), bounds(limits));
        compared.objects++;
      }
    }
    expect(differences).toEqual([]);
    expect(unknownToThem).toEqual(['spatPortMapActivationCode']);
    expect(compared).toEqual({ objects: 2694, rows: 235, untyped: 53 });
  });
});
