import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { jsonLines, type Kit, KINDS, output, until } from '../kit.ts';
import { CENTRAL } from './state.ts';

const hex = (_: string, value: unknown) => (value instanceof Uint8Array ? Buffer.from(value).toString('hex') : value);
const plain = (value: unknown) => JSON.parse(JSON.stringify(value, hex));

/** Each reads from a copy of a release's folder, and gives JSON. */
export const READERS: Record<string, (kit: Kit, folder: string) => Promise<unknown>> = {
  configuration,
  history,
  inventories,
  ...Object.fromEntries(KINDS.map((kind) => [`${kind} backup`, (kit: Kit, at: string) => backup(kit, at, kind)])),
};

/** What each key of the file does to a running agent, as far as a manager can tell at once. */
async function configuration(kit: Kit, folder: string) {
  const [program, ...first] = kit.agentCommand;
  const child = spawn(program, [...first, '--config', join(folder, 'agent.yaml')]);
  const ended = once(child, 'close');
  let said = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (said += text));
  try {
    await until('the agent', () => /listening.*\n/.test(said) || child.exitCode !== null);
    const [udp, tcp] = ['udp', 'tcp'].map((scheme) => new RegExp(`${scheme}://127.0.0.1:\\d+`).exec(said)?.[0]);
    if (!udp || !tcp) throw new Error(said);
    const values = async (address: string, names: string, env: object = CENTRAL) => {
      const lines = jsonLines(await output(kit, ['get', address, '--json', ...names.split(' ')], env));
      return Object.fromEntries(lines.map(({ name, value }) => [name, value]));
    };
    const works = async (env: object, verb: string, ...args: string[]) =>
      (await kit.ntcip([verb, udp, ...args], { env })).status === 0;
    const narrow = { NTCIP_USER: 'narrow', NTCIP_AUTH_PASSWORD: 'a long pass phrase' };
    const [writer, reader] = [{ NTCIP_COMMUNITY: 'shop-writer' }, { NTCIP_COMMUNITY: 'file-reader' }];
    const briefly = ['--timeout', '200ms', '--retries', '0'];
    return {
      objects: await values(udp, 'sysContact phaseMaximum1.2 phaseMaximum2.4 coordCorrectionMode', reader),
      octets: await values(udp, 'eventConfigLogOID.9 eventClassDescription.9'),
      modules: await values(tcp, 'moduleMake.1 moduleModel.1 moduleVersion.1 moduleType.1 moduleModel.2'),
      access: await values(udp, 'communityNameAdmin communityNameAccessMask.2 snmpEngineID snmpEngineBoots'),
      limits: await values(udp, 'snmpMaxPacketSize'),
      works: {
        writer: await works(writer, 'set', 'sysName=A'),
        reader: await works(reader, 'set', 'sysName=B'),
        snmpV2c: await works(writer, 'get', 'sysName', '--snmp-version', '2c', ...briefly),
        sfmp: await works(writer, 'get', 'sysName', '--protocol', 'sfmp', ...briefly),
        stmp: await works(writer, 'poll', 'globalTime', '--protocol', 'stmp', '--count', '1'),
        inView: await works(narrow, 'get', 'sysName', '--auth', 'sha'),
        excluded: await works(narrow, 'get', 'sysContact', '--auth', 'sha'),
        notIncluded: await works(narrow, 'get', 'globalTime', '--auth', 'sha'),
        inWriteView: await works(narrow, 'set', 'sysName=C', '--auth', 'sha'),
        outOfWriteView: await works(narrow, 'set', 'sysLocation=D', '--auth', 'sha'),
      },
      backend: JSON.parse(readFileSync(join(folder, 'backend.json'), 'utf8')),
      files: ['audit.jsonl', 'events.csv'].map((name) => existsSync(join(folder, name))),
    };
  } finally {
    child.kill();
    await ended;
  }
}

async function history(kit: Kit, folder: string) {
  const file = join(folder, 'history.db');
  const rows = jsonLines(await output(kit, ['history', '--db', file, '--json']));
  const forEver = 100 * 365 * 86_400_000;
  const opened = await kit.manager.History.open(file, { keepMs: forEver, keepAuditMs: forEver });
  const records = [];
  for await (const record of opened.query()) records.push(record);
  await opened.close();
  return { rows, records };
}

async function inventories({ manager }: Kit, folder: string) {
  const read: Record<string, unknown> = {};
  for (const name of ['inventory.yaml', 'spreadsheet.yaml', 'inventory.csv', 'excel.csv']) {
    const env = { SIGNAL_COMMUNITY: 'from-the-shell' };
    const devices = plain(await manager.readInventory(join(folder, name), { env }));
    // A built-in group may gain objects anywhere in its list.
    for (const group of devices.flatMap(({ groups = [] }) => groups)) {
      group.objects = Object.fromEntries(group.objects.map((object: string) => [object, true]));
    }
    read[name] = devices;
  }
  return read;
}

/** The file has thousands of values, so a digest stands for them. Restoring it shows that a device still takes them. */
async function backup({ manager, testing }: Kit, folder: string, kind: string) {
  const file = join(folder, kind, 'backup.yaml');
  writeFileSync(file, gunzipSync(readFileSync(`${file}.gz`)));
  const loaded = await manager.loadBackup(file);
  const lines = loaded.settings.map(({ oid, value }: Record<string, unknown>) => `${oid}=${hex('', value)}`);
  const device = await testing.emulate(kind, { inMemory: true });
  const { address, clock, transport } = device;
  const client = manager.connect(address, { clock, transport, community: 'administrator' });
  const { ok, error } = await clock.until(manager.restoreBackup(client, loaded, { secrets: true }));
  await client.close();
  await device.close();
  const digest = createHash('sha256').update(lines.sort().join('\n')).digest('hex');
  return { kind: loaded.kind, values: lines.length, digest, restored: ok, error: error?.message ?? null };
}
