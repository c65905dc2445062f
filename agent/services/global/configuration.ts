import { toOctets } from '../../../codec/text/octets.ts';
import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import * as global from '../../../mibs/generated/ntcip1201.ts';
import { isUnder } from '../../../mibs/oid.ts';
import { grid, type Registry, type Values } from '../../../mibs/registry/index.ts';
import { instanceOid, toRecord } from '../../../mibs/registry/records.ts';
import { initialValue, sameValue } from '../../../mibs/syntax.ts';
import { RELEASE_DATE, VERSION } from '../../../host/version.ts';
import type { Device, Module } from '../../device/device.ts';

const COMMON_STANDARDS = ['NTCIP 1102:2004 v01.15', 'NTCIP 1103:v03', 'NTCIP 1201:v03.15'];

function modulesOf({ identity }: Device): readonly Module[] {
  const agent: Module = {
    make: 'ntcip-kit',
    model: identity.title,
    version: `${RELEASE_DATE} - v${VERSION}`,
    type: 'software',
  };
  return [...(identity.modules ?? []), agent];
}

/**
 * A sum of hashes, so that it depends on the configuration and not on the order in which it was written. The
 * security node is left out: anyone may read the result.
 */
function setId(values: Values): number {
  let sum = 0;
  for (const { object, index, value } of values.cells()) {
    if (!object.role || object.role === 'command' || isUnder(object.oid, tmp.security)) continue;
    if (!sameValue(value, initialValue(object)))
      sum = (sum + fnv1a(`${instanceOid(object, index)}=${toRecord(value)}`)) >>> 0;
  }
  return (sum ^ (sum >>> 16)) & 0xffff;
}

function fnv1a(text: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash >>> 0;
}

/** NTCIP 1201 2.2. */
export function serveConfiguration(registry: Registry<Device>): void {
  registry
    .scalar(global.globalSetIDParameter, (device) => device.values.derive(setId))
    .scalar(global.globalMaxModules, (device) => modulesOf(device).length)
    .scalar(global.controllerBaseStandards, ({ identity }) =>
      toOctets([...COMMON_STANDARDS, ...identity.standards].join('\r\n')),
    );

  registry
    .table(grid((device: Device) => modulesOf(device).length))
    .indexes(global.moduleNumber)
    .column(global.moduleDeviceNode, ({ identity }) => identity.node)
    .column(global.moduleMake, (device, [row]) => toOctets(modulesOf(device)[row - 1].make))
    .column(global.moduleModel, (device, [row]) => toOctets(modulesOf(device)[row - 1].model))
    .column(global.moduleVersion, (device, [row]) => toOctets(modulesOf(device)[row - 1].version))
    .column(global.moduleType, (device, [row]) => global.moduleType.syntax.labels[modulesOf(device)[row - 1].type]);
}
