import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { formatJson } from '../../../../manager/cli/formats/json.ts';
import { ntcip, scratchFolder } from '../../../support/programs.ts';

const codec = (args: string[], input?: string | Uint8Array) => ntcip(['codec', ...args], { input });

function files(contents: Record<string, string | Uint8Array>) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(contents)) writeFileSync(join(folder, name), content);
  return (name: string) => join(folder, name);
}

it('converts JSON to XDR and back by a .x file saved on Windows', async () => {
  const path = files({
    'a.x': Buffer.from('\ufeff#include "b.x"\r\nstruct t { big n; opaque o[N]; };\r\n', 'utf16le'),
    'b.x': 'typedef hyper big;',
  });
  const flags = ['--schema', path('a.x'), '--type', 't', '--define', 'N=1'];
  const json = '{"n":"-9007199254740993","o":"AB"}\n';
  expect((await codec(['xdr', 'encode', ...flags, '--hex'], `\ufeff${json}`)).stdout).toBe(
    'FFDFFFFFFFFFFFFFAB000000\n',
  );
  const { bytes } = await codec(['xdr', 'encode', ...flags], json);
  expect((await codec(['xdr', 'decode', ...flags], bytes)).stdout).toBe(json);
});

it('names the file and the place of a fault in JSON', async () => {
  const path = files({
    'a.x': 'typedef string t<>;',
    'bad.json': '{\n"a":1,}',
    'latin.json': Buffer.from('"é"', 'latin1'),
  });
  const encode = (file: string) => codec(['xdr', 'encode', '--schema', path('a.x'), '--type', 't', path(file)]);
  expect(await encode('bad.json')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('bad.json:2:7: not JSON'),
  });
  expect((await encode('latin.json')).stderr).toContain('save it as UTF-8');
  expect(await encode('absent.json')).toMatchObject({ status: 2, stderr: expect.stringContaining('no such file') });
});

it('prints JSON that cannot steer a terminal', () => {
  const text = '\x1b\x9b\u202e\\x41';
  expect(formatJson(text)).toBe(String.raw`"\u001b\u009b\u202e\\x41"`);
});

const LINES = [
  '{"kind":"HEADER"}',
  '{"kind":"RECORDDESC","descriptorId":1,"typeName":"T","attributes":[{"name":"v","type":"string"}]}',
  '{"kind":"IPDRREC","descriptorId":1,"data":{"v":"é"}}',
  '{"kind":"DOCEND"}',
];

it('converts JSON lines to IPDR and back', async () => {
  const { bytes } = await codec(['ipdr', 'encode'], Buffer.from(`\ufeff${LINES.join('\r\n\r\n')}`, 'utf16le'));
  const { stdout } = await codec(['ipdr', 'decode'], bytes);
  expect(stdout.split('\n').slice(1, 3)).toEqual(LINES.slice(1, 3));
  expect((await codec(['ipdr', 'encode'], stdout)).bytes).toEqual(bytes);
  expect((await codec(['ipdr', 'size'], bytes)).stdout).toContain(`${bytes.length} octets in IPDR/XDR, 35 in XML`);
});

it('prints the records of an IPDR document that is cut short, then fails', async () => {
  const { bytes } = await codec(['ipdr', 'encode'], LINES.join('\n'));
  const { status, stdout, stderr } = await codec(['ipdr', 'decode'], bytes.subarray(0, -1));
  expect([status, stdout.split('\n')[2]]).toEqual([2, LINES[2]]);
  expect(stderr).toContain('with no DOCEND');
});

it('takes any line end between JSON lines, and says that an array is not wanted', async () => {
  expect((await codec(['ipdr', 'encode'], LINES.join('\r'))).status).toBe(0);
  expect((await codec(['ipdr', 'encode'], `[\n${LINES.join(',\n')}]`)).stderr).toContain('no array round them');
});

it('gives the line of a bad IPDR record', async () => {
  const { status, stderr } = await codec(['ipdr', 'encode'], LINES.join('\n').replace('"é"', '5'));
  expect([status, stderr]).toEqual([2, 'ntcip: line 3: v: expected Unicode text, not 5\n']);
});

it('converts XML to Fast Infoset and back with an external vocabulary', async () => {
  const flags = ['--vocabulary', `urn:v?a=b=${files({ 'v.xml': '<counts/>' })('v.xml')}`, '--hex'];
  const { stdout } = await codec(
    ['fast-infoset', 'encode', ...flags, '--encodings', 'all'],
    '<counts>1000 2000</counts>',
  );
  expect((await codec(['fast-infoset', 'decode', ...flags], stdout)).stdout).toContain('<counts>1000 2000</counts>');
  expect(await codec(['fast-infoset', 'decode', '--hex'], stdout)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('"urn:v?a=b"'),
  });
});

it('converts BDE values, and says when a form drops digits', async () => {
  expect(await codec(['bde', 'encode', 'Time', '23:59:59.999999', '--form', 'compact-binary'])).toMatchObject({
    stdout: '05265BFF\n',
    stderr: 'ntcip: this form holds the value as 23:59:59.999000\n',
  });
  expect(JSON.parse((await codec(['bde', 'decode', 'DateOrDateTz', '05', '9f', '0000', '--json'])).stdout)).toEqual({
    type: 'DateTz',
    form: 'compact-binary',
    value: '2020-01-01+23:59',
  });
  expect((await codec(['bde', 'encode', 'Date', '2020-01-01', '--form', 'extended-binary'])).status).toBe(2);
});
