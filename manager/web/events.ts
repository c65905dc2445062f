import { holdsSecret, isRecord } from '../fleet/commands.ts';
import type { Fleet } from '../fleet/fleet.ts';
import type { HistoryData, HistoryRecord } from '../fleet/history/schema.ts';
import type { FleetCommand } from '../fleet/model.ts';
import type { FleetEvent } from '../api/shapes.ts';
import { KIND_SERVICES } from '../kinds/web.ts';

const KEPT = 1000;
const LISTED = 100;
const MAX_TEXT = 500;
const HISTORY_MS = 7 * 86_400_000;

/** What an operator would want to hear of: changes of state, alarms, traps and writes. */
export class EventLog {
  readonly #fleet: Fleet;
  #events: FleetEvent[] = [];
  /** Of all events ever added. */
  count = 0;

  constructor(fleet: Fleet) {
    this.#fleet = fleet;
  }

  add(record: HistoryRecord): void {
    const event = eventOf(record);
    if (!event) return;
    this.count++;
    if (this.#events.push(event) > 2 * KEPT) this.#events = this.#events.slice(-KEPT);
  }

  /** The latest, newest first, of those added since `count` had the given value. */
  latest(sinceCount = 0): FleetEvent[] {
    const wanted = Math.min(this.count - sinceCount, LISTED);
    return wanted > 0 ? this.#events.slice(-wanted).reverse() : [];
  }

  /** Newest first. What memory no longer holds comes from the history, if there is one. */
  async of(device: string): Promise<FleetEvent[]> {
    const { history, clock } = this.#fleet;
    const events = this.#events.filter((event) => event.device === device).reverse();
    const span = { since: clock.wall() - HISTORY_MS, until: Math.floor(this.#events[0]?.time ?? clock.wall()) };
    const older = history?.query({
      device,
      kinds: ['state', 'alarm', 'trap', 'audit'],
      ...span,
      newestFirst: true,
      limit: KEPT,
    });
    for await (const record of older ?? []) {
      if (events.length >= LISTED) break;
      const event = eventOf(record);
      if (event) events.push(event);
    }
    return events.slice(0, LISTED);
  }
}

function eventOf(record: HistoryRecord): FleetEvent | undefined {
  const { time, device, kind, data } = record;
  const event = (kind: FleetEvent['kind'], text: string): FleetEvent => ({
    time,
    device,
    kind,
    text: text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}…` : text,
  });
  if (kind === 'trap') return event('trap', describeTrap(data));
  if (kind === 'state' && (data.previous !== 'unknown' || data.state !== 'online')) {
    return event(data.state, data.reason ?? `was ${data.previous}`);
  }
  if (kind === 'alarm' && data.event === 'acknowledged') {
    const { by, note } = data.acknowledged ?? {};
    return event('acknowledged', `${data.text} (${by})${note ? `: ${note}` : ''}`);
  }
  // Going offline and coming back are listed as changes of state.
  if (kind === 'alarm' && data.alarm !== 'offline')
    return event(data.event === 'cleared' ? 'cleared' : 'alarm', data.text);
  // The fleet's own writes only set up polling.
  if (kind === 'audit' && data.source !== 'fleet' && data.outcome !== 'started') {
    return event('write', describeWrite(data));
  }
  return undefined;
}

function describeWrite({ command, outcome, error, source, actor }: HistoryData['audit']): string {
  const origin = actor ? `${source}, ${actor}` : source;
  return `${outcome}: ${describeCommand(command)} (${origin})${error ? `: ${error}` : ''}`;
}

function describeCommand(command: FleetCommand | undefined): string {
  if (!command) return 'a command';
  if (!('set' in command)) {
    const texts = Object.values(KIND_SERVICES).map((kind) => kind.describeCommand?.(command));
    return texts.find((text) => text !== undefined) ?? JSON.stringify(command);
  }
  const writes = Object.entries(command.set).map(([name, value]) => `${name} = ${value}`);
  return `set ${writes.join(', ')}`;
}

function describeTrap({ name, source, bindings, events }: HistoryData['trap']): string {
  // A report's events are its bindings decoded.
  const listed: unknown = events ?? bindings;
  const values = (Array.isArray(listed) ? listed : [])
    .filter(isRecord)
    .filter(({ oid }) => !holdsSecret(String(oid)))
    .map((each) => `${each.name ?? `event ${each.id}`} = ${each.label ?? each.value ?? 'no value'}`);
  return [`${name} from ${source}`, ...values].join('; ');
}
