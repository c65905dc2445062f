import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../codec/errors.ts';
import { loadSqlite } from '../../manager/fleet/history/sqlite.ts';
import { freePort, isListening, startBroker } from './ports.ts';
import { Programs } from './programs.ts';
import { playStory } from './story.ts';
import { startTown, type Town } from './town.ts';

// `npm start`: an emulated town, the fleet service that polls it, and an MQTT broker. Arguments, such as `--for 10s`,
// go to `ntcip fleet`.

/** Not `npx ntcip`, whose first call in a clone compiles the type declarations in silence. */
const NTCIP = 'node dist/manager/cli/main.js';

const programs = new Programs(new URL('../..', import.meta.url));
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => void programs.stop());

const token = randomBytes(12).toString('hex');
const ending = new AbortController();
const folder = mkdtempSync(join(tmpdir(), 'ntcip-town-'));
const broker = await startBroker(1883);
try {
  process.exitCode = await runTown();
} catch (error) {
  if (!programs.stopping) {
    process.stderr.write(`${messageOf(error)}\n`);
    process.exitCode = 1;
  }
} finally {
  ending.abort();
  await programs.stop();
  broker.close();
  rmSync(folder, { recursive: true, force: true });
}

async function runTown(): Promise<number> {
  const town = await startTown(programs);
  const inventory = join(folder, 'town.csv');
  const history = (await canKeepHistory()) ? join(folder, 'history.db') : undefined;
  writeFileSync(inventory, town.inventory);
  const operators = join(folder, 'operators.txt');
  writeFileSync(operators, `visitor:${token}\n`);
  const port = await freePort(8080);
  const outlets = [
    '--http',
    `127.0.0.1:${port}`,
    '--http-operators',
    operators,
    '--mqtt',
    broker.url,
    '--log-level',
    'warn',
  ];
  if (history) outlets.push('--db', history);
  let running = true;
  const fleet = programs
    .ntcip(['fleet', inventory, ...outlets, ...process.argv.slice(2)])
    .finally(() => (running = false));
  while (running && !(await isListening(port))) await sleep(100);
  if (running) process.stdout.write(directions(town, port, history));
  playStory(town.streets.slice(1), ending.signal).catch(() => undefined);
  return fleet;
}

async function canKeepHistory(): Promise<boolean> {
  try {
    await loadSqlite(() => import('libsql'));
    return true;
  } catch (error) {
    process.stderr.write(`The town runs without history: ${messageOf(error)}\n`);
    return false;
  }
}

function directions({ signals, sign, weather }: Town, port: number, history: string | undefined): string {
  return `
An emulated town is running: ${signals.length} signals, a sign and a weather station, polled by STMP.
Main St is coordinated. Within a minute, a fire engine preempts Oak St and River St at 3rd Ave goes into flash.

  Open    http://127.0.0.1:${port}/
  Token   ${token}  (sign in with it to acknowledge alarms and to write)
  MQTT    ${broker.url}  (topics ntcip/#)

In another terminal in this folder, try:

  ${NTCIP} watch ${signals[0]}
  ${NTCIP} sign show ${sign} 'HELLO[nl]WORLD'
  ${NTCIP} weather ${weather}
${history ? `  ${NTCIP} history ${history} --newest --limit 20\n` : ''}
Ctrl-C stops it all.

`;
}
