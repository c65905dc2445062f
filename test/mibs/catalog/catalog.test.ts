import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Catalog, loadCatalog } from '../../../mibs/catalog/index.ts';
import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import { ACME, moduleOf, objectOf, saved, tableOf } from '../smi/vendor-mib.ts';

const catalog = Catalog.builtIn;
const HOUR = '1.3.6.1.4.1.1206.4.2.6.3.3.5.1.3';

describe('the built-in catalog', () => {
  it.each([
    ['sysName', 'sysName.0', '1.3.6.1.2.1.1.5.0'],
    [' SYSNAME.0 ', 'sysName.0', '1.3.6.1.2.1.1.5.0'],
    ['NTCIP-KIT-SYSTEM::sysName', 'sysName.0', '1.3.6.1.2.1.1.5.0'],
    ['SNMPv2-MIB::sysName.0', 'sysName.0', '1.3.6.1.2.1.1.5.0'],
    ['NTCIP1201-v03::dayPlanHour.2.3', 'dayPlanHour.2.3', `${HOUR}.2.3`],
    [`.${HOUR}.2.3`, 'dayPlanHour.2.3', `${HOUR}.2.3`],
    ['timeBaseDayPlanEntry.3.2.3', 'dayPlanHour.2.3', `${HOUR}.2.3`],
    ['iso.3.6.1.2.1.1.5.0', 'sysName.0', '1.3.6.1.2.1.1.5.0'],
    ['stmp-inPkts', 'stmpInPkts.0', '1.3.6.1.4.1.1206.4.1.1.7.3.1.1.0'],
    ['dmsMessageOwner.changeable.1', 'dmsMessageOwner.3.1', '1.3.6.1.4.1.1206.4.2.3.5.8.1.4.3.1'],
    ['1.3.6.1.4.1.1206.3.5.1.0', '1.3.6.1.4.1.1206.3.5.1.0', '1.3.6.1.4.1.1206.3.5.1.0'],
  ])('reads %s', (text, name, oid) => {
    expect(catalog.instance(text)).toMatchObject({ name, oid });
  });

  it.each([
    ['sysNmae', /sysNmae: unknown object; did you mean sysName\?/],
    ['ConfigLogOID.1', /did you mean eventConfigLogOID\?/],
    ['phaseYelow.1', /did you mean phaseYellowChange\?/],
    ['xyzzy', /give its MIB or its numeric OID/],
    ['constructor', /unknown object/],
    ['', /unknown object/],
    ['ACME::sysName', /there is no module ACME/],
    ['dayPlanHour.1', /needs its row \(dayPlanNumber, dayPlanEventNumber\), as in dayPlanHour\.1\.1/],
    ['dstTable', /this is a table/],
    ['dayPlanHour.one.1', /one is not a number/],
    ['dayPlanHour.1..2', /each after a dot/],
    ['dayPlanHour.1.4294967296', /more than an OID can hold/],
    ['3.1.4', /not an OID/],
    ['a'.repeat(5000), /too long/],
  ])('refuses an instance that it cannot read (%#)', (text, reason) => {
    expect(() => catalog.instance(text)).toThrow(
      expect.objectContaining({ name: 'InputError', message: expect.stringMatching(reason) }),
    );
  });

  it('leaves a node or a column as it is, for a walk', () => {
    expect(['dayPlanHour', 'enterprises', '1'].map((text) => catalog.resolve(text).oid)).toEqual([
      HOUR,
      '1.3.6.1.4.1',
      '1.3',
    ]);
  });

  it('holds the same objects as the generated constants', () => {
    for (const object of Object.values(tmp)) {
      if (typeof object !== 'string') expect(catalog.find(object.name).object).toEqual(object);
    }
  });

  it('has descriptions', async () => {
    expect(await catalog.describe(catalog.find('sysLocation'))).toMatch(/^Where the device stands/);
  });
});

describe("a catalog with a user's files", () => {
  const columns = [
    ['s', 'DisplayString'],
    ['ip', 'IpAddress'],
    ['f', 'OCTET STRING (SIZE (2))'],
    ['t', 'OCTET STRING'],
  ];
  const withTable = () => loadCatalog(saved({ a: moduleOf(tableOf('s, ip, f, IMPLIED t', ...columns)) }));

  it('writes indexes of strings and addresses as RFC 2578 7.7 has them', async () => {
    const name = 'cell."a.b".192.0.2.1."hi"."z"';
    const oid = `${ACME}.9.1.5.3.97.46.98.192.0.2.1.104.105.122`;
    const vendor = await withTable();
    expect([vendor.instance(name).oid, vendor.identify(oid).name]).toEqual([oid, name]);
  });

  it('reads back whatever name it gives', async () => {
    const vendor = await withTable();
    const arcs = fc.array(fc.oneof(fc.nat(3), fc.integer({ min: 32, max: 126 }), fc.nat(2 ** 31)), { maxLength: 14 });
    fc.assert(
      fc.property(arcs, (index) => {
        const oid = [`${ACME}.9.1.5`, ...index].join('.');
        expect(vendor.resolve(vendor.identify(oid).name).oid).toBe(oid);
      }),
    );
  });

  it('lets them cover a built-in name, which stays within reach', async () => {
    const vendor = await loadCatalog(saved({ a: moduleOf(objectOf('sysName', 'INTEGER', 'acme 1')) }));
    expect(vendor.instance('sysName').oid).toBe(`${ACME}.1.0`);
    expect(vendor.identify('1.3.6.1.2.1.1.5.0').name).toBe('NTCIP-KIT-SYSTEM::sysName.0');
  });

  it('asks which is meant when two give a name different OIDs', async () => {
    const edition = (n) => moduleOf(objectOf('level', 'INTEGER', `acme ${n}`), `V${n}`);
    const vendor = await loadCatalog(saved({ a: edition(1), b: edition(2) }));
    expect(() => vendor.instance('level')).toThrow(/one of V1::level, V2::level/);
    expect(vendor.instance('V1::level').oid).toBe(`${ACME}.1.0`);
  });

  it('refuses a file in which nothing has an OID', async () => {
    const text = 'U DEFINITIONS ::= BEGIN IMPORTS r FROM GONE;\na OBJECT IDENTIFIER ::= { r 1 } END';
    await expect(loadCatalog(saved({ text }))).rejects.toThrow(/text:2: r comes from GONE, which was not found/);
  });
});
