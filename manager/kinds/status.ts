import { fromOctets } from '../../codec/text/octets.ts';
import { sysDescr, sysLocation } from '../../mibs/generated/system.ts';
import type { Client } from '../client/client.ts';
import type { Measurement, Measurements } from '../dialogs/measurements.ts';
import { readAlarms } from './alarms.ts';
import type { Alarm } from './kind.ts';
import { type KindName, KINDS } from './kinds.ts';
import { findKinds, kindName, RULES } from './rules.ts';

/** What one look at a device shows. */
export interface DeviceStatus {
  /** A kind such as `signal`; several joined by `+`; or `other`. */
  readonly device: string;
  readonly description: string | null;
  readonly location: string | null;
  readonly readings: Measurements;
  readonly alarms: readonly Alarm[];
}

/** Asks the device for its kind unless that is given. It writes nothing, and reads nothing that clears on being read. */
export async function readStatus(client: Client, known?: KindName): Promise<DeviceStatus> {
  const found: readonly KindName[] = known ? [known] : await findKinds(client);
  const kinds: readonly KindName[] = found.length > 0 ? found : ['other'];
  const readings: Record<string, Measurement> = {};
  const alarms: Alarm[] = [];
  let clockError: number | undefined;
  for (const kind of kinds) {
    const { values, alarms: raised, driftSeconds } = await readAlarms(client, KINDS[kind]);
    const usual = { readings: KINDS[kind].readings(values), alarms: raised };
    const whole = (kind === 'other' ? undefined : await RULES[kind].status?.(client, values, usual)) ?? usual;
    Object.assign(readings, whole.readings);
    alarms.push(...whole.alarms.filter(({ alarm }) => !alarms.some((each) => each.alarm === alarm)));
    clockError ??= driftSeconds;
  }
  if (clockError !== undefined) readings.clockError = { value: clockError, unit: 's' };
  const [description, location] = (await client.getOptional([sysDescr, sysLocation])).map((octets) =>
    octets?.length ? fromOctets(octets) : null,
  );
  return { device: kindName(kinds), description, location, readings, alarms };
}
