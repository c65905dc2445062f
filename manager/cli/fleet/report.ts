import { printable } from '../../../codec/text/printable.ts';
import type { Fleet } from '../../fleet/fleet.ts';
import type { Layout } from '../../fleet/inventory/table.ts';
import type { FleetDevice, FleetLog } from '../../fleet/model.ts';
import { trapJson } from '../../fleet/traps.ts';
import { KINDS } from '../../kinds/kinds.ts';
import { describeTrap } from '../../traps/present.ts';
import { printJson, printLine } from '../../terminal/output.ts';
import type { Terminal } from '../../terminal/terminal.ts';
import type { FleetFlags } from './options.ts';
import type { FleetService } from './service.ts';

/** For `--check`. */
export function printInventory({ fleet, inventory }: FleetService, { json }: FleetFlags, terminal: Terminal): void {
  const secured = new Set(inventory.filter(({ user }) => user).map(({ name }) => name));
  for (const { name, kind, address, description, coordinates } of fleet.devices) {
    const snmpVersion = secured.has(name) ? 'v3' : undefined;
    if (json) printJson(terminal, { name, device: kind, address, description, ...coordinates, snmpVersion });
    else printLine(terminal, `${name}  ${kind}  ${address}${snmpVersion ? '  SNMPv3' : ''}`);
  }
}

/** For `--check`. It goes to standard error, so that the output stays a line for each device. */
export function printLayout(layout: Layout, { json }: FleetFlags, { stderr }: Terminal, log: FleetLog): void {
  if (json) return log.info(layout, 'how the table was read');
  const width = layout.columns.reduce((widest, { heading }) => Math.max(widest, heading.length), 0);
  const lines = [
    `${layout.file}: the header is on line ${layout.line}`,
    ...layout.columns.map(
      ({ heading, field = 'not used', note }) => `  ${heading.padEnd(width)}  ->  ${field}${note ? ` (${note})` : ''}`,
    ),
    ...layout.passedOver.map(({ line, reason }) => `  line ${line} is ${reason}`),
  ];
  stderr.write(`${lines.map((line) => printable(line.replace(/\s/g, ' '))).join('\n')}\n`);
}

/** For `--once`. */
export function printDevices({ devices }: Fleet, { json }: FleetFlags, terminal: Terminal): void {
  const width = devices.reduce((widest, { name }) => Math.max(widest, name.length), 0);
  for (const device of devices) {
    const { name, kind, state, reason, values, readings, alarms } = device;
    if (json)
      printJson(terminal, {
        name,
        ok: state === 'online',
        values,
        device: kind,
        state,
        error: reason,
        readings,
        alarms,
      });
    else printLine(terminal, `${name.padEnd(width)}  ${state.padEnd(8)}  ${reason ?? describeDevice(device)}`);
  }
}

/** Its readings, and its values where the readings do not stand for them. */
function describeDevice({ kind, readings, values }: FleetDevice): string {
  const known = Object.entries(readings).filter(([, { value }]) => value !== null && value !== '');
  if (known.length === 0) return describeValues(values);
  const told = known.map(([name, { value, unit }]) => `${name} = ${value}${unit ? ` ${unit}` : ''}`).join('; ');
  return KINDS[kind].keepsUsualGroup ? `${told}; ${describeValues(values)}` : told;
}

function describeValues(values: FleetDevice['values']): string {
  return Object.entries(values)
    .map(([name, value]) => `${name} = ${value ?? '-'}`)
    .join('; ');
}

export function printEvents(fleet: Fleet, { json, changes }: FleetFlags, terminal: Terminal): void {
  const print = (time: number, { name }: { name: string }, fields: object, text: string): void => {
    const stamp = new Date(time).toISOString();
    if (json) printJson(terminal, { time: stamp, name, ...fields });
    else printLine(terminal, `${stamp}  ${name || '-'}  ${text}`);
  };
  fleet.on('state', ({ time, device, state, reason }) =>
    print(time, device, { state, reason }, reason ? `${state}: ${reason}` : state),
  );
  fleet.on('alarm', ({ time, device, alarm, event, text }) => {
    // The line for the state says as much.
    if (alarm !== 'offline') print(time, { name: device }, { alarm, event, text }, `alarm ${event}: ${text}`);
  });
  fleet.on('trap', ({ device, trap }) => {
    const [heading, ...details] = describeTrap(trap);
    if (json) printJson(terminal, { time: trap.received, name: device?.name ?? null, trap: trapJson(trap) });
    else
      for (const line of [device ? `${heading} from ${device.name}` : heading, ...details]) printLine(terminal, line);
  });
  if (changes)
    fleet.on('change', ({ time, device, values }) => print(time, device, { values }, describeValues(values)));
}

export function printSummary(fleet: Fleet, { json }: FleetFlags, terminal: Terminal): void {
  const statistics = fleet.statistics();
  if (json) {
    const outlets = { mqtt: fleet.mqtt?.statistics(), history: fleet.history?.statistics() };
    return printJson(terminal, { summary: { ...statistics, ...outlets } });
  }
  const { devices, states, polls, failed, shed, lateP99Ms } = statistics;
  const byState = Object.entries(states).flatMap(([state, count]) => (count > 0 ? `${count} ${state}` : []));
  const counts = `polls: ${polls}, ${failed} failed, ${shed} shed; 99% began within ${lateP99Ms} ms`;
  printLine(terminal, `devices: ${[devices, ...byState].join(', ')}; ${counts}`);
}
