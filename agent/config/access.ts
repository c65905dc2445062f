import type { SnmpV3 } from '../protocols/snmp-v3.ts';
import { DEFAULT_RATE, Policy, type PolicyOptions } from '../security/policy.ts';
import { type Config, configError, locating } from './config.ts';

export function policyOf(config: Config, allowFactoryCommunities: boolean): Policy {
  const { communities, protocols, stmp, limits, setTags } = config.settings;
  return new Policy({
    protocols,
    allowFactoryCommunities: allowFactoryCommunities || communities?.allowFactory,
    stmpSources: stmp?.sources,
    stmpReadOnly: stmp?.readOnly,
    rate: rateOf(config),
    maxPacketSize: limits?.maxPacketSize,
    maxRepetitions: limits?.maxRepetitions,
    setTags,
  });
}

/** Undefined when there are no users, and then no cipher is loaded. */
export async function snmpV3Of(config: Config, durable: boolean): Promise<SnmpV3 | undefined> {
  const { users = [], engineId } = config.settings.snmpV3 ?? {};
  if (users.length === 0) return undefined;
  if (engineId && !durable) {
    const reason = 'a fixed engine ID needs a state folder to count boots in, or old messages could be replayed';
    throw configError(config, ['snmpV3', 'engineId'], reason);
  }
  const { SnmpV3 } = await import('../protocols/snmp-v3.ts');
  return locating(config, ['snmpV3', 'users'], () => new SnmpV3(users));
}

/** Devices in one process each need an engine ID of their own, so their numbers end it. */
export function engineIdOf(config: Config, index: number, count: number): Uint8Array | undefined {
  const id = config.settings.snmpV3?.engineId;
  if (!id || count === 1) return id;
  if (id.length > 30) throw configError(config, ['snmpV3', 'engineId'], 'with --count it can be at most 30 octets');
  return Uint8Array.of(...id, (index + 1) >> 8, (index + 1) & 0xff);
}

function rateOf(config: Config): PolicyOptions['rate'] {
  const { ratePerSecond: perSecond, rateBurst } = config.settings.limits ?? {};
  if (typeof perSecond === 'number') {
    return { perSecond, burst: rateBurst ?? (perSecond * DEFAULT_RATE.burst) / DEFAULT_RATE.perSecond };
  }
  if (rateBurst !== undefined)
    throw configError(config, ['limits', 'rateBurst'], 'it needs a number for ratePerSecond');
  return perSecond;
}
