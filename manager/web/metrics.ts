import { collectDefaultMetrics, Counter, Gauge, Registry } from 'prom-client';
import type { Fleet } from '../fleet/fleet.ts';
import type { LineStatistics } from '../links/links.ts';
import { byUrgency } from './views.ts';

type Series = readonly (readonly [labels: Record<string, string>, value: number])[];

/** Beyond this, devices are counted but not named, so that an outage does not make a series of each. */
const MAX_NAMED = 1000;

const LINE_METRICS: readonly (readonly [name: string, help: string, field: Exclude<keyof LineStatistics, 'line'>])[] = [
  ['sent_total', 'Frames sent, retries included.', 'sent'],
  ['answered_total', 'Replies that answered a request.', 'answered'],
  ['retries_total', 'Frames sent again.', 'retries'],
  ['timeouts_total', 'Waits that ran out.', 'timeouts'],
  ['discarded_total', 'Late, duplicate, foreign or unreadable messages.', 'discarded'],
  ['sent_bytes_total', 'Octets sent, without IP headers.', 'octetsSent'],
  ['received_bytes_total', 'Octets received, without IP headers.', 'octetsReceived'],
  ['pending', 'Requests that wait or are in flight.', 'pending'],
];

/** The process's own metrics start observers that cannot be stopped, so there is one set of them. */
let processRegistry: Registry | undefined;

/** The text for a Prometheus scrape. */
export async function scrape(fleet: Fleet, streams: number): Promise<{ type: string; text: string }> {
  if (!processRegistry) collectDefaultMetrics({ register: (processRegistry = new Registry()) });
  const registry = Registry.merge([processRegistry]);
  const add = (name: string, help: string, value: number | Series): void => {
    const series: Series = typeof value === 'number' ? [[{}, value]] : value;
    const options = {
      name: `ntcip_${name}`,
      help,
      labelNames: Object.keys(series[0]?.[0] ?? {}),
      registers: [registry],
    };
    if (series.length === 0) return;
    const metric = name.endsWith('_total') ? new Counter(options) : new Gauge(options);
    for (const [labels, number] of series) metric.inc(labels, number);
  };
  addFleet(fleet, add);
  addAlarms(fleet, add);
  addOutlets(fleet, add);
  const lines = fleet.lineTotals();
  for (const [name, help, field] of LINE_METRICS) {
    add(
      `line_${name}`,
      help,
      lines.map((each) => [{ line: each.line }, each[field]]),
    );
  }
  add('http_streams', 'Open event streams.', streams);
  return { type: registry.contentType, text: await registry.metrics() };
}

type Add = (name: string, help: string, value: number | Series) => void;

function addFleet(fleet: Fleet, add: Add): void {
  const { states, polls, failed, shed, changes, traps, lateP99Ms, lateMaxMs } = fleet.statistics();
  const troubled = fleet.devices.filter(({ state }) => state === 'degraded' || state === 'offline').slice(0, MAX_NAMED);
  add(
    'devices',
    'Devices in each state.',
    Object.entries(states).map(([state, count]) => [{ state }, count]),
  );
  add(
    'device_trouble',
    'A device that is degraded or offline.',
    troubled.map(({ name, kind, state }) => [{ device: name, kind, state }, 1]),
  );
  add('polls_total', 'Polls that have ended, well or badly.', polls);
  add('polls_failed_total', 'Polls that brought no values.', failed);
  add('polls_shed_total', 'Polls dropped because the one before had not ended.', shed);
  add('poll_late_p99_seconds', 'The 99th percentile of lateness since the start.', lateP99Ms / 1000);
  add('poll_late_max_seconds', 'The greatest lateness since the start.', lateMaxMs / 1000);
  add('changes_total', 'Polls that found a change.', changes);
  add('traps_total', 'Traps received.', traps);
}

function addAlarms(fleet: Fleet, add: Add): void {
  const all = byUrgency(fleet);
  const named = all.slice(0, MAX_NAMED);
  const series = (alarms: typeof all): Series => alarms.map(({ device, alarm }) => [{ device, alarm }, 1]);
  const counts = new Map(Array.from(fleet.alarms.raised.keys(), (alarm) => [alarm, 0]));
  for (const { alarm } of all) counts.set(alarm, (counts.get(alarm) ?? 0) + 1);
  const byAlarm = (map: ReadonlyMap<string, number>): Series => Array.from(map, ([alarm, count]) => [{ alarm }, count]);
  add('alarm', 'An alarm that stands. Those of the fleet itself have no device.', series(named));
  add(
    'alarm_acknowledged',
    'An alarm that someone has in hand.',
    series(named.filter(({ acknowledged }) => acknowledged)),
  );
  add('alarms', 'Alarms that stand.', byAlarm(counts));
  add('alarms_raised_total', 'Alarms raised.', byAlarm(fleet.alarms.raised));
}

function addOutlets(fleet: Fleet, add: Add): void {
  const history = fleet.history?.statistics();
  if (history) {
    add('history_written_total', 'Records written.', history.written);
    add('history_dropped_total', 'Records lost.', history.dropped);
    add('history_waiting', 'Records waiting to be written.', history.waiting);
    add('history_up', '0 if the latest write failed.', Number(history.fault === undefined));
  }
  const mqtt = fleet.mqtt?.statistics();
  if (mqtt) {
    add('mqtt_published_total', 'Messages published.', mqtt.published);
    add('mqtt_dropped_total', 'Messages lost.', mqtt.dropped);
    add('mqtt_buffered', 'Messages waiting for the broker.', mqtt.buffered);
    add('mqtt_up', '1 while connected to the broker.', Number(mqtt.connected));
  }
}
