import { randomBytes, randomInt } from 'node:crypto';
import { messageOf } from '../../codec/errors.ts';
import type { UsmParameters } from '../../codec/ntcip/snmp/v3.ts';
import { fromHex, toHex } from '../../codec/text/hex.ts';
import type { Clock } from '../../host/time/clock.ts';
import { MAX_ENGINE_BOOTS, TIME_WINDOW_SECONDS } from '../../host/usm/protocols.ts';
import type { Device } from '../device/device.ts';

const ID_KEY = 'usm/engineId';
const BOOTS_KEY = 'usm/engineBoots';

/** NEMA's enterprise number, and the format "octets" (RFC 3411 5, SnmpEngineID). */
const ID_PREFIX = '800004B605';
const RANDOM_OCTETS = 12;

/** An authoritative engine's ID, boots and time (RFC 3414 2.2). Making one counts a boot. */
export class EngineIdentity {
  readonly id: Uint8Array;
  readonly boots: number;
  readonly #clock: Clock;
  readonly #startedAt: number;

  constructor(device: Device, clock: Clock, fixedId?: Uint8Array) {
    const savedId = device.storage.records.get(ID_KEY);
    // A device that has lost its count of boots also gets a new ID, so no earlier message can fit it.
    const ownId = typeof savedId === 'string' ? savedId : ID_PREFIX + toHex(randomBytes(RANDOM_OCTETS));
    this.id = fixedId ?? fromHex(ownId);
    this.boots = countBoot(device, ownId);
    this.#clock = clock;
    this.#startedAt = clock.now();
  }

  get time(): number {
    return Math.floor((this.#clock.now() - this.#startedAt) / 1000);
  }

  /** RFC 3414 3.2, step 7a */
  isTimely({ engineBoots, engineTime }: UsmParameters): boolean {
    if (this.boots === MAX_ENGINE_BOOTS || engineBoots !== this.boots) return false;
    return Math.abs(engineTime - this.time) <= TIME_WINDOW_SECONDS;
  }
}

function countBoot({ storage, log }: Device, ownId: string): number {
  const before = storage.records.get(BOOTS_KEY);
  // Lost writes may have counted boots. The leap is random so that falling back twice to one state gives two counts.
  const step = storage.fellBack ? randomInt(1000, 100_000) : 1;
  const boots = Math.min(MAX_ENGINE_BOOTS, (typeof before === 'number' ? before : 0) + step);
  try {
    storage.write(
      new Map<string, string | number>([
        [ID_KEY, ownId],
        [BOOTS_KEY, boots],
      ]),
    );
    return boots;
  } catch (error) {
    // The next start would count the same boot again, and this one's messages could be replayed to it (RFC 3414 2.2.2).
    log.error(`SNMPv3 takes no authenticated message, as the boot could not be counted: ${messageOf(error)}`);
    return MAX_ENGINE_BOOTS;
  }
}
