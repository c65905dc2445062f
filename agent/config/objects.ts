import { toOctets } from '../../codec/text/octets.ts';
import { suggest } from '../../mibs/catalog/suggest.ts';
import { communityNameAccessMask, communityNameAdmin, communityNameUser } from '../../mibs/generated/ntcip1103.ts';
import type { Cell, Registry } from '../../mibs/registry/index.ts';
import type { Device } from '../device/device.ts';
import { COMMUNITY_ROWS, UNUSED_NAME, WRITE_MASK } from '../security/communities.ts';
import { isSecret } from '../security/nodes.ts';
import { type Config, configError, type KeyPath, locating } from './config.ts';
import { readValue } from './value.ts';

/** A stored value that the configuration gives. */
export interface ConfiguredCell extends Cell {
  readonly path: KeyPath;
}

/** The stored values that `communities` and `objects` give. */
export function configuredCells(config: Config, registry: Registry<Device>): ConfiguredCell[] {
  const named = new Set<string>();
  const objects = Object.entries(config.settings.objects ?? {}).map(([name, text]) => {
    const path = ['objects', name];
    const cell = locating(config, path, () => objectCell(registry, name, text));
    if (named.has(nameOf(cell))) throw configError(config, path, `${nameOf(cell)} is given twice`);
    named.add(nameOf(cell));
    return { ...cell, path };
  });
  return [...communityCells(config), ...objects];
}

/** Which rows exist is known only once there is a device. */
export function checkRows(config: Config, cells: readonly ConfiguredCell[], device: Device): void {
  for (const { object, index, path } of cells) {
    if (device.registry.resolve(object.oid)?.entry.rows.has(device, index)) continue;
    throw configError(config, path, `this device has no ${nameOf({ object, index })}`);
  }
}

export function nameOf({ object, index }: Omit<Cell, 'value'>): string {
  return [object.name, ...index].join('.');
}

function objectCell(registry: Registry<Device>, name: string, text: string): Cell {
  const [head, ...arcs] = name.split('.');
  const named = registry.entries.find(({ object }) => object.name.toLowerCase() === head.toLowerCase());
  const oid = named ? [named.object.oid, ...arcs].join('.') : name.replace(/^\./, '');
  const instance = /^\d+(\.\d+)+$/.test(oid) ? registry.resolve(oid) : undefined;
  if (!instance) throw new Error(named ? 'an instance is numbers with dots between' : unknownName(registry, head));
  const { object, durable, stage } = instance.entry;
  if (object.column && instance.index.length === 0) throw new Error(`name the row, like ${object.name}.1`);
  const index = instance.index.length === 0 ? [0] : instance.index;
  if (isSecret(oid)) throw new Error('give community names under "communities"');
  if (!stage) throw new Error('the object cannot be written');
  if (object.role === 'command' || !durable?.(index)) throw new Error('the object is not stored configuration');
  return { object, index, value: readValue(object.syntax, text) };
}

function unknownName(registry: Registry<Device>, name: string): string {
  const likely = suggest(
    name,
    registry.entries.map(({ object }) => object.name),
  );
  return `this device has no such object${likely.length > 0 ? `; did you mean ${likely.join(' or ')}?` : ''}`;
}

function communityCells(config: Config): ConfiguredCell[] {
  const { admin, users } = config.settings.communities ?? {};
  const cells: ConfiguredCell[] = [];
  if (admin !== undefined) {
    cells.push({ object: communityNameAdmin, index: [0], value: toOctets(admin), path: ['communities', 'admin'] });
  }
  for (let i = 0; users && i < COMMUNITY_ROWS; i++) {
    const user = users.at(i);
    const row = { index: [i + 1], path: ['communities', 'users', i] };
    if (user && (user.name === admin || users.findIndex(({ name }) => name === user.name) < i)) {
      throw configError(config, row.path, 'this name is already given, so its access here would not apply');
    }
    cells.push({ ...row, object: communityNameUser, value: user ? toOctets(user.name) : UNUSED_NAME });
    if (user)
      cells.push({ ...row, object: communityNameAccessMask, value: user.access === 'read-write' ? WRITE_MASK : 0 });
  }
  return cells;
}
