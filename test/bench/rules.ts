import { execFileSync } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { toHex } from '../../codec/text/hex.ts';
import { PERSONNEL_SCHEMA } from '../codec/asn1/samples.ts';
import { buildWithAsn1c } from '../interop/asn1/asn1c.ts';
import { CALLS, compareRule } from './personnel.ts';
import { hasTools, type Rig } from './rig.ts';

// DER and UPER beside the C that asn1c generates.

const PEER = fileURLToPath(new URL('rules-peer.c', import.meta.url));

/** asn1c 0.9.28 has no PER for a SET. A SEQUENCE in the order of the tags has the same encoding. */
const AS_SEQUENCES = PERSONNEL_SCHEMA.replaceAll(' SET ', ' SEQUENCE ').replace(/(title .*?,) (number .*?,)/, '$2 $1');

const RULES = [
  { rule: 'der', octets: 136, limit: 1, schema: PERSONNEL_SCHEMA, asn1c: [] },
  { rule: 'uper', octets: 84, limit: 1.5, schema: AS_SEQUENCES, asn1c: ['-gen-PER'] },
] as const;

function buildPeer(rig: Rig, { rule, schema, asn1c }: (typeof RULES)[number]) {
  const program = buildWithAsn1c(mkdtempSync(join(rig.folder, rule)), schema, PEER, {
    asn1c: [...asn1c],
    gcc: ['-O2'],
  });
  return (work: string, octets: Uint8Array) =>
    Number(execFileSync(program, [rule, work, `${CALLS}`, toHex(octets)])) / 1000;
}

export async function run(rig: Rig) {
  const hasPeer = hasTools('DER and UPER, against asn1c', 'asn1c', 'gcc');
  for (const each of RULES) {
    await compareRule({ ...each, peer: 'asn1c -O2', timePeer: hasPeer ? buildPeer(rig, each) : undefined });
  }
}
