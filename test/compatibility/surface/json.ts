import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { jsonLines, type Kit, KINDS } from '../kit.ts';
import { fieldsOf } from './fields.ts';

/** In order: some prepare for those that follow. A word in capitals stands for an address or a file. */
const RUNS = [
  'get SIGNAL phaseYellowChange.2 unitFlashStatus sysName phaseConcurrency.2 phaseWalk.99',
  'walk SIGNAL phaseWalk',
  'set SIGNAL eventConfigCompareOID.1=phaseWalk.2 eventConfigLogOID.1=phaseWalk.2 eventConfigAction.1=log',
  'backup SIGNAL BACKUP --only phaseWalk',
  'set SIGNAL phaseWalk.2=11',
  'events SIGNAL',
  'diff BACKUP SIGNAL --only phaseWalk',
  'restore SIGNAL BACKUP --dry-run',
  'poll SIGNAL phaseStatusGroupGreens.1 --count 1',
  'time SIGNAL',
  'check SIGNAL',
  'sign show SIGN HELLO',
  'sign status SIGN',
  'sign messages SIGN',
  'sign font SIGN',
  'sign activate SIGN permanent.1',
  'sign blank SIGN',
  'weather WEATHER',
  'fleet INVENTORY --check',
  'fleet INVENTORY --once',
  'decode 302602010004067075626c6963a019020101020100020100300e300c06082b060102010105000500',
  'budget phaseStatusGroupGreens.1 --baud 9600 --drops 4',
];

/** The fields that commands print with `--json`. */
export async function json(kit: Kit, scratch: string) {
  const devices = await Promise.all(KINDS.map((kind) => kit.testing.emulate(kind)));
  const words = { BACKUP: join(scratch, 'backup.yaml'), INVENTORY: join(scratch, 'city.csv') };
  KINDS.forEach((kind, i) => (words[kind.toUpperCase()] = devices[i].address));
  const rows = KINDS.map((kind, i) => `${kind},${devices[i].address},${kind}\n`);
  writeFileSync(words.INVENTORY, `name,address,device\n${rows.join('')}`);
  const facts: string[] = [];
  try {
    for (const run of RUNS) {
      const args = run.split(' ');
      const where = `ntcip ${args.filter((word) => /^(--)?[a-z]+$/.test(word)).join(' ')} --json`;
      const { stdout, stderr } = await kit.ntcip([...args.map((word) => words[word] ?? word), '--json']);
      if (stdout === '') throw new Error(`ntcip ${run} printed nothing: ${stderr}`);
      facts.push(...jsonLines(stdout).flatMap((line) => fieldsOf(where, line)));
      for (const { clock } of devices) clock.advance(100);
    }
  } finally {
    for (const device of devices) await device.close();
  }
  return facts;
}
