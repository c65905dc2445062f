import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { FIXTURES, KINDS, openKit } from './kit.ts';
import { READERS } from './stored/read.ts';
import { beyond, formatReadings, readState } from './stored/state.ts';
import { writeStored } from './stored/write.ts';
import { SURFACES } from './surface/facts.ts';
import { fewest } from './surface/fields.ts';
import { describeTypes } from './surface/types.ts';

// Records a release: npx tsx test/compatibility/record.ts BUILT_CHECKOUT

if (process.argv.length !== 3) throw new Error('name a built checkout of the release');
const root = resolve(process.argv[2]);
const { version, bin } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const target = join(FIXTURES, version);
if (existsSync(target)) throw new Error(`${version} is recorded already, and a promise is not rewritten`);

const kit = await openKit(root, 'built', {
  agentCommand: [process.execPath, join(root, bin['ntcip-agent'])],
  ntcip: (args, { env } = {}) =>
    new Promise((done) => {
      const child = execFile(
        process.execPath,
        [join(root, bin.ntcip), ...args],
        { env: { ...env } },
        (_, stdout, stderr) => done({ status: child.exitCode, stdout, stderr }),
      );
    }),
});

const scratch = mkdtempSync(join(tmpdir(), 'ntcip-'));
const folder = join(scratch, version);
const save = (name: string, content: string | Uint8Array) => writeFileSync(join(folder, name), content);
/** Opening a store may write to it. */
function copy() {
  const to = mkdtempSync(join(scratch, 'copy-'));
  cpSync(folder, to, { recursive: true });
  return to;
}

try {
  await writeStored(kit, folder);
  for (const kind of KINDS) {
    const read = async (state: string) => (await readState(kit, kind, join(copy(), kind, state))).readings;
    const factory = await read('untouched');
    save(`${kind}/untouched.txt`, formatReadings(factory));
    for (const state of ['stopped', 'killed'])
      save(`${kind}/${state}.txt`, formatReadings(beyond(await read(state), factory)));
  }
  const read: Record<string, unknown> = {};
  for (const [name, reader] of Object.entries(READERS)) read[name] = await reader(kit, copy());
  save('read.json', `${JSON.stringify(read).replaceAll('},{', '},\n{')}\n`);
  mkdirSync(join(folder, 'surface'));
  for (const [name, factsOf] of Object.entries(SURFACES)) {
    save(`surface/${name}.txt`, `${fewest(await factsOf(kit, scratch)).join('\n')}\n`);
  }
  save('surface/types.json.gz', gzipSync(JSON.stringify(describeTypes(root))));
  cpSync(folder, target, { recursive: true });
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
