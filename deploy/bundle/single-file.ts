import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { chmodSync, cpSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { KIND_NAMES } from '../../agent/kinds/kinds.ts';
import { SnmpCodec } from '../../codec/ntcip/snmp/codec.ts';
import { SNMP_TAG } from '../../codec/ntcip/snmp/message.ts';
import { toOctets } from '../../codec/text/octets.ts';
import { sysUpTime } from '../../mibs/generated/system.ts';
import { noticesFor } from '../build/notices.ts';
import { MINIFIED_MODULES, type Program, programOf } from './chunks.ts';
import { precompile } from './precompile.ts';

export const AGENT_FILE = 'ntcip-agent.cjs';

const MAIN = 'agent/cli/main.ts';
const PREBUILDS = 'node_modules/@serialport/bindings-cpp/prebuilds';

const REHEARSED_CONFIG = `version: 1
objects: { sysName: Rehearsal }
snmpV3:
  users:
    - name: rehearsal
      access: read-only
      auth: { protocol: sha256, password: for the rehearsal }
`;

/** serialport looks for its native driver in its own package; here the drivers lie beside the bundle. */
const driverBeside: Plugin = {
  name: 'driver-beside',
  setup(bundler) {
    bundler.onResolve({ filter: /^node-gyp-build$/ }, ({ namespace }) =>
      namespace === 'driver' ? undefined : { path: 'driver', namespace: 'driver' },
    );
    bundler.onLoad({ filter: /.*/, namespace: 'driver' }, () => ({
      resolveDir: '.',
      contents: `module.exports = () => {
        try {
          return require('node-gyp-build')(__dirname);
        } catch (cause) {
          throw new Error('a serial link needs a driver for this processor in ' + __dirname + '/prebuilds', { cause });
        }
      };`,
    }));
  },
};

/** A chunk that is CommonJS would have only a default export. */
const serialPortByName: Plugin = {
  name: 'serial-port-by-name',
  setup(bundler) {
    bundler.onResolve({ filter: /^serialport$/ }, ({ kind }) =>
      kind === 'dynamic-import' ? { path: 'serialport', namespace: 'by-name' } : undefined,
    );
    bundler.onLoad({ filter: /.*/, namespace: 'by-name' }, () => ({
      resolveDir: '.',
      contents: `export { SerialPort } from 'serialport';`,
    }));
  },
};

/** What a controller in the field has no use for. Each of the files gives way to one function, which refuses. */
const LEFT_OUT = [
  { files: /\/control\/port\.ts$/, entry: 'prepareControlPort', refusal: 'has no control port' },
  { files: /\/(sumo\/simulation|simulator)\.ts$/, entry: 'prepareSumo', refusal: 'cannot run SUMO' },
  { files: /\/replay\/command\.ts$/, entry: 'runCommand', refusal: 'cannot replay a log' },
];

const leaveOut: Plugin = {
  name: 'leave-out',
  setup(bundler) {
    for (const { files, entry, refusal } of LEFT_OUT) {
      bundler.onResolve({ filter: files }, () => ({ path: entry, namespace: 'left-out' }));
      bundler.onLoad({ filter: new RegExp(`^${entry}$`), namespace: 'left-out' }, () => ({
        resolveDir: '.',
        contents: `import { InputError } from './codec/errors.ts';
          export function ${entry}() {
            throw new InputError('bad-usage', 'this build, for the roadside, ${refusal}; use the npm package');
          }`,
      }));
    }
  },
};

/** An agent shows nobody the descriptions of its objects. */
const noDescriptions: Plugin = {
  name: 'no-descriptions',
  setup(bundler) {
    bundler.onLoad({ filter: /generated[\\/]descriptions\.ts$/ }, () => ({
      contents: `export const DESCRIPTIONS = '[]';`,
    }));
  },
};

/** Asks the agent that printed this line for one object, so that the code which answers is compiled too. */
async function askOnce(listening: string): Promise<void> {
  const varbinds = [{ oid: `${sysUpTime.oid}.0`, tag: SNMP_TAG.NULL, value: null }];
  const pdu = { type: 'get', requestId: 1, errorStatus: 0, errorIndex: 0, varbinds } as const;
  const request = new SnmpCodec().encode({ version: 'v1', community: toOctets('public'), pdu });
  const socket = createSocket('udp4').unref();
  socket.send(request, Number(listening.split(':').at(-1)), '127.0.0.1');
  await once(socket, 'message').finally(() => socket.close());
}

/** Writes the program with the code that starts each kind, reads a configuration and sets up SNMPv3. */
async function rehearsed(file: string, program: Program): Promise<void> {
  const config = `${file}.yaml`;
  const start = (kind: string): string[] => ['--device', kind, '--listen', '127.0.0.1:0'];
  // A recorded device cannot start without a recording.
  const kinds = KIND_NAMES.filter((kind) => kind !== 'recorded');
  writeFileSync(config, REHEARSED_CONFIG);
  await precompile(file, program, [
    ...kinds.map((kind) => ({ args: start(kind), use: askOnce })),
    { args: [...start(kinds[0]), '--config', config, '--check-config'] },
  ]).finally(() => rmSync(config));
}

/** Writes the agent as one file into `folder`, with the serial drivers beside it. Returns the sources that went in. */
export async function buildSingleFile(folder: string): Promise<string[]> {
  const outfile = join(folder, AGENT_FILE);
  const { metafile, outputFiles } = await build({
    ...MINIFIED_MODULES,
    entryPoints: [MAIN],
    outdir: folder,
    splitting: true,
    plugins: [driverBeside, serialPortByName, leaveOut, noDescriptions],
    metafile: true,
  });
  mkdirSync(folder, { recursive: true });
  // The first kind in the list is in the core, and so starts soonest.
  const program = await programOf(metafile, outputFiles, [`agent/kinds/${KIND_NAMES[0]}/kind.ts`, MAIN]);
  await rehearsed(outfile, program);
  chmodSync(outfile, 0o755);
  for (const target of readdirSync(PREBUILDS).filter((name) => name.startsWith('linux-'))) {
    cpSync(join(PREBUILDS, target), join(folder, 'prebuilds', target), { recursive: true });
  }
  const sources = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  writeFileSync(join(folder, 'THIRD-PARTY-NOTICES'), noticesFor(sources));
  return sources;
}
