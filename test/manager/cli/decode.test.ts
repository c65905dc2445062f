import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable, Writable } from 'node:stream';
import { expect, it } from 'vitest';
import { toHex } from '../../../codec/text/hex.ts';
import { run as runProgram } from '../../../manager/cli/program.ts';
import { bind, pdu, snmp } from '../../fuzz/samples.ts';
import { ntcip, scratchFolder } from '../../support/programs.ts';

const BRIEF = '#1  line 1  STMP get-response, dynamic object 3\n    phaseWalk.2 = 7 seconds\n';

it.each([[['C3', '07']], [['c307']], [['0xC3,', '0x07']], [['C3 07']]])(
  'takes hex from the arguments %j',
  async (hex) => {
    expect(await ntcip(['decode', ...hex, '--define', '3=phaseWalk.2', '--brief'])).toMatchObject({
      status: 0,
      stdout: BRIEF,
    });
  },
);

it('takes traffic and definitions from files, and names the one at fault', async () => {
  const [traffic, definitions] = ['traffic.txt', 'objects.txt'].map((name) => join(scratchFolder(), name));
  writeFileSync(traffic, 'C3 07\n');
  writeFileSync(definitions, Buffer.from('\ufeff3: phaseWalk.2\r\n', 'utf16le'));
  const run = () => ntcip(['decode', traffic, '--definitions', definitions, '--brief']);
  expect((await run()).stdout).toBe(BRIEF);
  writeFileSync(traffic, 'C3 07\nC3 O7\n');
  expect(await run()).toMatchObject({ status: 2, stdout: BRIEF, stderr: expect.stringContaining(`${traffic}:2: "O"`) });
  expect(await ntcip(['decode', 'absent.pcap'])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/absent.pcap: no such file/),
  });
});

it('takes a word for a file, and a slip in hex for hex', async () => {
  expect((await ntcip(['decode', 'capture2'])).stderr).toMatch(/capture2: no such file/);
  expect((await ntcip(['decode', 'C3O7'])).stderr).toMatch(/"O" is not a hexadecimal digit/);
});

it('stops quietly when its reader has seen enough', async () => {
  const broken = Object.assign(new Error('write EPIPE'), { code: 'EPIPE' });
  const stdout = new Writable({ write: (_chunk, _encoding, done) => done(broken) });
  const stderr = new PassThrough();
  const terminal = {
    stdin: Readable.from([]),
    stdout,
    stderr,
    env: {},
    signal: new AbortController().signal,
    exitCode: 0,
  };
  expect([await runProgram(['decode', '83'], terminal), stderr.read()]).toEqual([0, null]);
});

it('prints JSON, and can leave out what is sound', async () => {
  const input = '7E 05 13 C1 81 8B BE 7E\n7E 05 13 C1 D1 0E ED 7E\n';
  const { status, stdout, stderr } = await ntcip(['decode', '--json', '--damaged'], { input });
  expect([status, stderr]).toEqual([0, 'ntcip: 2 messages, 1 damaged\n']);
  expect(JSON.parse(stdout)).toMatchObject({
    number: 2,
    line: 2,
    drop: 1,
    protocol: 'stmp',
    damage: 'the frame check (FCS) is wrong',
  });
});

it('lets no text from a device steer the terminal', async () => {
  const input = toHex(snmp(pdu('response', [bind('sysName', '\x1b[2J\u202e\x9b')]), 'v1', 'abc\x1b[1m'));
  for (const flags of [[], ['--json']]) {
    expect((await ntcip(['decode', '--show-secrets', ...flags], { input })).stdout).toMatch(
      /^[\n -~]*sysName[\n -~]*$/,
    );
  }
});
