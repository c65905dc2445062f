import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type * as Per from '../../codec/per/index.ts';
import type * as Spat from '../../codec/spat/index.ts';
import { fromHex, toHex } from '../../codec/text/hex.ts';
import { PERSONNEL_SCHEMA } from '../codec/asn1/samples.ts';
import { buildWithAsn1c } from '../interop/asn1/asn1c.ts';
import { shared } from '../support/needs.ts';
import { CALLS, compareBothWays, compareRule } from './personnel.ts';
import { printRow } from './report.ts';
import { built, hasTools, type Rig } from './rig.ts';

// DER and UPER beside the C that asn1c generates.

const PEER = fileURLToPath(new URL('rules-peer.c', import.meta.url));

/** asn1c 0.9.28 has no PER for a SET. A SEQUENCE in the order of the tags has the same encoding. */
const AS_SEQUENCES = PERSONNEL_SCHEMA.replaceAll(' SET ', ' SEQUENCE ').replace(/(title .*?,) (number .*?,)/, '$2 $1');

const RULES = [
  { rule: 'der', octets: 136, schema: PERSONNEL_SCHEMA },
  { rule: 'uper', octets: 84, schema: AS_SEQUENCES },
] as const;

/** The message's id and length, which asn1c cannot treat as an open type. */
const FRAME_OCTETS = 3;

function buildPeer(rig: Rig, rule: string, schema: string, type: string) {
  const program = buildWithAsn1c(mkdtempSync(join(rig.folder, rule)), schema, PEER, {
    asn1c: rule === 'uper' ? ['-gen-PER'] : [],
    gcc: ['-O2', `-DDEFINITION=asn_DEF_${type}`],
  });
  return (work: string, octets: Uint8Array) =>
    Number(execFileSync(program, [rule, work, `${CALLS}`, toHex(octets)])) / 1000;
}

/** A message of twelve movements, from the sample data of the FHWA's j2735decoder. */
async function compareSpat(rig: Rig) {
  const vectors = shared('vectors', 'spat.json');
  if (!existsSync(vectors)) return printRow('UPER on a real SPaT', 'not measured', '', 'needs ../shared');
  const { hex } = JSON.parse(readFileSync(vectors, 'utf8')).find(({ id }) => id === 'fhwa-spat-2');
  const octets = fromHex(hex).slice(FRAME_OCTETS);
  const [{ uper }, { SPAT }] = [await built<typeof Per>('codec/per'), await built<typeof Spat>('codec/spat')];
  const codec = uper.compile(SPAT);
  const timePeer = buildPeer(rig, 'uper', readFileSync(new URL('spat.asn1', import.meta.url), 'utf8'), 'SPAT');
  const sides = { codec, value: codec.decode(octets), octets, timePeer, limit: 1 };
  await compareBothWays((work) => `UPER ${work} of a real SPaT, against asn1c -O2`, sides);
}

/** The peer is another process, and the cores of a virtual machine are seldom equally fast at one moment. */
function keepToOneCore() {
  const [, core] = /Cpus_allowed_list:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))!;
  execFileSync('taskset', ['--all-tasks', '--cpu-list', '--pid', core, `${process.pid}`]);
}

export async function run(rig: Rig) {
  keepToOneCore();
  const hasPeer = hasTools('DER and UPER, against asn1c', 'asn1c', 'gcc');
  for (const { rule, octets, schema } of RULES) {
    const timePeer = hasPeer ? buildPeer(rig, rule, schema, 'PersonnelRecord') : undefined;
    await compareRule({ rule, octets, limit: 1, peer: 'asn1c -O2', timePeer });
  }
  if (hasPeer) await compareSpat(rig);
}
