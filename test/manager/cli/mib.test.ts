import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ACME, moduleOf, objectOf, saved } from '../../mibs/smi/vendor-mib.ts';
import { describeNeeding, shared } from '../../support/needs.ts';
import { ntcip } from '../../support/programs.ts';

const vendor = (body = objectOf('fan', 'INTEGER { off(1), on(2) }', 'acme 1', 'DESCRIPTION "Cools\x1b[2J."')) =>
  saved({ 'acme.mib': moduleOf(body) })[0];

describeNeeding(['shared'], 'ntcip mib list, on a published file', () => {
  it('finds its imports in --mib-dir', async () => {
    const [file] = saved({ copy: readFileSync(shared('mibs/ntcip/1211v0137-CO.mib')) });
    const { status, stdout, stderr } = await ntcip(['mib', 'list', file, '--mib-dir', shared('mibs/ntcip')]);
    expect([status, stderr]).toEqual([0, '']);
    expect(stdout.split('\n').sort()).toEqual(
      readFileSync(shared('mibs/ntcip/1211v0137-CO.tsv'), 'utf8').split('\n').sort(),
    );
  });
});

describe('ntcip mib', () => {
  it('lists what it can of a broken file, and says where the rest is', async () => {
    const { status, stdout, stderr } = await ntcip(['mib', 'list', vendor('x OBJECT IDENTIFIER ::= { gone 1 }')]);
    expect([status, stdout]).toEqual([2, `acme\t${ACME}\n`]);
    expect(stderr).toMatch(/acme\.mib:4: error: gone is neither defined nor imported/);
  });

  it.each([
    [['list', 'absent.mib'], /absent\.mib: no such file/],
    [['list', 'package.json', '--mib-dir', 'absent'], /absent: no such file or folder/],
    [['show', 'sysNmae'], /did you mean sysName/],
    [['show', '1.3.6.1.4.1.1206.3.9'], /it lies under nemaPrivate/],
  ])('refuses %j', async (args, reason) => {
    expect(await ntcip(['mib', ...args])).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(reason),
    });
  });

  it('shows a built-in object by its OID, and the columns of a table', async () => {
    const { stdout } = await ntcip(['mib', 'show', '1.3.6.1.4.1.1206.4.2.6.3.5.0', 'hdlcGroupAddressTable']);
    expect(stdout).toMatch(
      /::controllerStandardTimeZone\n[^]*INTEGER \(-43200\.\.43200\)\n {2}Units +seconds\n[^]*Local standard time/,
    );
    expect(stdout).toContain('Holds    hdlcGroupAddressIndex, hdlcGroupAddressNumber');
  });

  it("shows a vendor's object, with its text made harmless", async () => {
    expect((await ntcip(['mib', 'show', 'fan', '--mib', vendor()])).stdout).toMatch(
      /off\(1\), on\(2\)[^]*Cools\\x1b\[2J/,
    );
  });

  it('prints typed constants', async () => {
    const { stdout } = await ntcip(['mib', 'types', vendor()]);
    expect(stdout).toContain('import type * as mib from "ntcip-kit/mibs";');
    expect(stdout).toContain('export const fan: Labelled<number, false, "off" | "on">');
  });
});
