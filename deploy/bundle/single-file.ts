import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { chmodSync, cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { KIND_NAMES } from '../../agent/kinds/kinds.ts';
import { SnmpCodec } from '../../codec/ntcip/snmp/codec.ts';
import { SNMP_TAG } from '../../codec/ntcip/snmp/message.ts';
import { toOctets } from '../../codec/text/octets.ts';
import { sysUpTime } from '../../mibs/generated/system.ts';
import { noticesFor } from '../build/notices.ts';
import { precompile } from './precompile.ts';

export const AGENT_FILE = 'ntcip-agent.cjs';

const PREBUILDS = 'node_modules/@serialport/bindings-cpp/prebuilds';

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

/** A controller in the field has no use for the control port, so none of its code goes in. */
const noControlPort: Plugin = {
  name: 'no-control-port',
  setup(bundler) {
    bundler.onResolve({ filter: /\/control\/port\.ts$/ }, () => ({ path: 'absent', namespace: 'absent' }));
    bundler.onLoad({ filter: /.*/, namespace: 'absent' }, () => ({
      resolveDir: '.',
      contents: `import { InputError } from './codec/errors.ts';
        export function prepareControlPort() {
          throw new InputError('bad-usage', 'this build, for the roadside, has no control port; use the npm package');
        }`,
    }));
  },
};

/** Nor has it any for a traffic simulator. */
const noSumo: Plugin = {
  name: 'no-sumo',
  setup(bundler) {
    bundler.onResolve({ filter: /\/(sumo\/simulation|simulator)\.ts$/ }, () => ({
      path: 'sumo',
      namespace: 'no-sumo',
    }));
    bundler.onLoad({ filter: /.*/, namespace: 'no-sumo' }, () => ({
      resolveDir: '.',
      contents: `import { InputError } from './codec/errors.ts';
        export function prepareSumo() {
          throw new InputError('bad-usage', 'this build, for the roadside, cannot run SUMO; use the npm package');
        }`,
    }));
  },
};

/** Nor for the replay of a log. */
const noReplay: Plugin = {
  name: 'no-replay',
  setup(bundler) {
    bundler.onLoad({ filter: /replay[\\/]command\.ts$/ }, () => ({
      resolveDir: '.',
      contents: `import { InputError } from './codec/errors.ts';
        export function runCommand() {
          throw new InputError('bad-usage', 'this build, for the roadside, cannot replay a log; use the npm package');
        }`,
    }));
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

/** Writes the agent as one file into `folder`, with the serial drivers beside it. Returns the sources that went in. */
export async function buildSingleFile(folder: string): Promise<string[]> {
  const outfile = join(folder, AGENT_FILE);
  // CommonJS starts sooner than an ES module.
  const { metafile } = await build({
    entryPoints: ['agent/cli/main.ts'],
    outfile,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20.11',
    plugins: [driverBeside, noControlPort, noSumo, noReplay, noDescriptions],
    metafile: true,
    logLevel: 'warning',
  });
  // One run is rehearsed, so the first kind in the list starts soonest.
  await precompile(outfile, ['--device', KIND_NAMES[0], '--listen', '127.0.0.1:0'], askOnce);
  chmodSync(outfile, 0o755);
  for (const target of readdirSync(PREBUILDS).filter((name) => name.startsWith('linux-'))) {
    cpSync(join(PREBUILDS, target), join(folder, 'prebuilds', target), { recursive: true });
  }
  const sources = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  writeFileSync(join(folder, 'THIRD-PARTY-NOTICES'), noticesFor(sources));
  return sources;
}
