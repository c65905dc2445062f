import { setMaxListeners } from 'node:events';
import { isPmppAddress } from '../../../codec/ntcip/address.ts';
import type { Clock } from '../../../host/time/clock.ts';
import { checkUp, checkupObjects, type Findings } from '../../kinds/alarms.ts';
import { KINDS } from '../../kinds/kinds.ts';
import type { Device } from '../device.ts';
import type { DeviceSettings } from '../model.ts';

export const STEP_MS = 250;
const EVERY_MS = 10_000;
/** A shared line is left alone while its polls are being set up. */
const FIRST_MS = { network: 3000, pmpp: 60_000 };
/** So a fleet of more than 500 is gone round less often, and its polls do not feel it. */
const PER_STEP = 12;
const LOOKS_PER_STEP = 1000;
/** After each request, a shared line rests for this many times as long. */
const REST = 25;
const MAX_REST_MS = 120_000;
/** A controller may be swapped for one that has more. */
const REDISCOVERY_MS = 3_600_000;

interface Visit {
  readonly device: Device;
  readonly protocol: 'snmp' | 'sfmp';
  due: number;
  objects: readonly string[];
  discoverAt: number;
}

/** A device that is polled only for a list of objects is asked for nothing else. */
export function hasCheckups({ kind, groups }: DeviceSettings): boolean {
  return KINDS[kind].checkup !== undefined && (groups?.some(({ name }) => name === kind) ?? true);
}

/** Goes round the devices for what changes too slowly to poll, such as clocks, when their lines are idle. */
export class Rounds {
  readonly #clock: Clock;
  readonly #onFindings: (device: Device, findings: Findings) => void;
  readonly #visits = new Map<Device, Visit>();
  readonly #closing = new AbortController();
  #cursor = this.#visits.values();

  constructor(clock: Clock, onFindings: (device: Device, findings: Findings) => void) {
    this.#clock = clock;
    this.#onFindings = onFindings;
    setMaxListeners(0, this.#closing.signal);
  }

  add(device: Device, protocol: Visit['protocol']): void {
    const firstMs = FIRST_MS[isPmppAddress(device.client.address) ? 'pmpp' : 'network'];
    this.#visits.set(device, {
      device,
      protocol,
      due: this.#clock.now() + firstMs,
      objects: [],
      discoverAt: -Infinity,
    });
  }

  remove(device: Device): void {
    this.#visits.delete(device);
  }

  step(): void {
    const now = this.#clock.now();
    for (let looks = 0, begun = 0; looks < LOOKS_PER_STEP && begun < PER_STEP; looks++) {
      const visit = this.#cursor.next().value;
      if (!visit) return void (this.#cursor = this.#visits.values());
      const { health } = visit.device;
      if (now < visit.due || now < health.line.checkupAt || !health.answering) continue;
      begun++;
      void this.#visit(visit, now);
    }
  }

  close(): void {
    this.#visits.clear();
    this.#closing.abort();
  }

  async #visit(visit: Visit, began: number): Promise<void> {
    const { device, protocol } = visit;
    const { line } = device.health;
    const kind = KINDS[device.kind];
    const client = device.client.with({ priority: 'background', retries: 0, protocol });
    let busySince = began;
    const restMs = (): number => Math.min(REST * (this.#clock.now() - busySince), MAX_REST_MS);
    const rest = async (): Promise<void> => {
      await this.#clock.sleep(restMs(), this.#closing.signal);
      busySince = this.#clock.now();
    };
    const pause = isPmppAddress(client.address) ? rest : undefined;
    const discovers = began >= visit.discoverAt;
    line.checkupAt = Infinity;
    try {
      const objects = discovers ? await checkupObjects(client, kind) : visit.objects;
      if (discovers) await pause?.();
      const findings = await checkUp(client, kind, objects, pause);
      if (discovers) {
        visit.objects = objects.filter((name) => findings.values[name] !== undefined);
        visit.discoverAt = began + REDISCOVERY_MS;
      }
      if (this.#visits.has(device)) this.#onFindings(device, findings);
    } catch {
      // The polls tell of a device that does not answer.
    }
    line.checkupAt = this.#clock.now() + (pause ? restMs() : 0);
    // The other drops of the line have their turns before this one's next.
    visit.due = line.checkupAt + Math.max(EVERY_MS, (line.checkupAt - began) * (line.devices.size - 1));
  }
}
