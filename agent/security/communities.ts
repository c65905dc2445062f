import { toHex } from '../../codec/text/hex.ts';
import { fromOctets, toOctets } from '../../codec/text/octets.ts';
import * as tmp from '../../mibs/generated/ntcip1103.ts';
import { type Draft, grid, type Registry, type Values } from '../../mibs/registry/index.ts';
import type { Device } from '../device/device.ts';
import { type Grant, permissionsOf, type Rights } from './rights.ts';

// The security node of NTCIP 1103 A.8.

export const COMMUNITY_ROWS = 8;

/** The mask that leaves each object's own access in force. Any other mask is read-only here. */
export const WRITE_MASK = 0xffffffff;

/** The MIB has no empty name, so a row of zeros stands for an unused one. It matches nothing. */
export const UNUSED_NAME: Uint8Array = new Uint8Array(6);

const FACTORY_USER = 'public';
const FACTORY_NAMES = [FACTORY_USER, 'administrator'];

/** How the IRIS traffic management system spells the factory name, unless it is told otherwise. */
const IRIS_SPELLING = toOctets('Public');

const PERMISSIONS = {
  'read-only': permissionsOf({ access: 'read-only' }),
  'read-write': permissionsOf({ access: 'read-write' }),
  administrator: permissionsOf({ access: 'administrator' }),
};

export interface Community {
  readonly name: Uint8Array;
  readonly factory: boolean;
  readonly rights: Rights;
}

export function serveCommunities(registry: Registry<Device>, factory: Draft): void {
  registry
    .stored(tmp.communityNameAdmin)
    .scalar(tmp.communityNamesMax, () => COMMUNITY_ROWS)
    .table(grid(COMMUNITY_ROWS))
    .indexes(tmp.communityNameIndex)
    .stored(tmp.communityNameUser)
    .stored(tmp.communityNameAccessMask);
  // Were every row `public`, renaming the first would leave the old name working.
  for (let row = 2; row <= COMMUNITY_ROWS; row++) factory.put(tmp.communityNameUser, UNUSED_NAME, [row]);
}

/** The first row with this name. The administrator's comes before the table. */
export function findCommunity(device: Device, name: Uint8Array): Community | undefined {
  for (const community of device.values.derive(listCommunities)) if (sameSecret(community.name, name)) return community;
  return undefined;
}

export function factoryNamesInUse(device: Device): string[] {
  const names = device.values.derive(listCommunities).map(({ name }) => fromOctets(name));
  return [...new Set(names.filter((name) => FACTORY_NAMES.includes(name)))];
}

function listCommunities(values: Values): Community[] {
  const all = [community(values.get(tmp.communityNameAdmin), 'the administrator community', 'administrator')];
  for (let row = 1; row <= COMMUNITY_ROWS; row++) {
    const writes = values.get(tmp.communityNameAccessMask, [row]) === WRITE_MASK;
    all.push(
      community(values.get(tmp.communityNameUser, [row]), `community ${row}`, writes ? 'read-write' : 'read-only'),
    );
  }
  // It is the same community, and not a row of its own, so that renaming `public` ends both spellings.
  const factoryUser = all.find(({ name }) => fromOctets(name) === FACTORY_USER);
  if (factoryUser) all.push({ ...factoryUser, name: IRIS_SPELLING });
  return all.filter(({ name }) => name.some((octet) => octet !== 0));
}

function community(name: Uint8Array, label: string, access: Grant['access']): Community {
  const rights = { ...PERMISSIONS[access], principal: `community ${toHex(name)}`, label };
  return { name, factory: FACTORY_NAMES.includes(fromOctets(name)), rights };
}

/** Takes as long wherever the first difference is. */
function sameSecret(secret: Uint8Array, guess: Uint8Array): boolean {
  if (secret.length !== guess.length) return false;
  let difference = 0;
  for (let i = 0; i < secret.length; i++) difference |= secret[i] ^ guess[i];
  return difference === 0;
}
