import * as z from 'zod';
import type { FaultTable, FaultType } from '../emulator/fault-table.ts';
import type { Recent } from '../emulator/recent.ts';
import { type Call, milliseconds, type Route, routesOn } from '../emulator/route.ts';
import type { EventSource } from '../kinds/entry.ts';
import { type KindName, loadKind, loadQuirks } from '../kinds/kinds.ts';
import { loadRoutes } from '../kinds/routes.ts';
import { faultTable } from '../testing/faults.ts';
import { shownRequest, shownValue, showRequest, showValue } from './requests.ts';
import type { Station } from './station.ts';

const route = routesOn<Station>();

const FAULT_SCHEMAS: Record<FaultType, z.ZodType> = {
  switch: z.boolean(),
  chance: z.number().min(0).max(1),
  count: z.int().min(0),
  amount: z.number().min(0),
};

export const shownDevice = z.object({
  number: z.int(),
  kind: z.string(),
  addresses: z.array(z.string()),
  running: z.boolean(),
});

export function showDevice({ number, setting, addresses, agent }: Station): z.infer<typeof shownDevice> {
  return { number, kind: setting.kind, addresses, running: agent.running };
}

/** All that a device of one kind offers. */
export async function deviceRoutes(kind: KindName): Promise<Route<Station>[]> {
  const [{ eventLog }, hooks, own] = await Promise.all([loadKind(kind), loadQuirks(), loadRoutes(kind)]);
  return [...COMMON, ...faultRoutes(faultTable(hooks)), ...(eventLog ? eventRoutes(eventLog) : []), ...own];
}

const COMMON = [
  route({
    method: 'GET',
    path: '',
    id: 'getDevice',
    summary: 'Says where a manager finds the device, and whether it has power',
    gives: shownDevice,
    handle: showDevice,
  }),
  route({
    method: 'GET',
    path: '/objects/{name}',
    id: 'getObject',
    summary: 'Reads an object, by name or OID, as from the front panel',
    gives: shownValue,
    handle: ({ frontPanel }, { parameters: { name = '' } }) => showValue(frontPanel.get(name)),
  }),
  route({
    method: 'POST',
    path: '/objects',
    id: 'setObjects',
    summary: 'Writes objects as from the front panel: all or none, with every check, and with no transaction',
    body: z.record(
      z.string(),
      z.union([z.number(), z.string()], 'expected a number, or text such as a label or "hex:01 02"'),
    ),
    handle: ({ frontPanel }, { body }) => frontPanel.set(body),
  }),
  route({
    method: 'POST',
    path: '/reboot',
    id: 'reboot',
    summary: "Cuts the power, and restores it after `downMs` on the device's clock",
    body: z.strictObject({ downMs: milliseconds.optional() }),
    handle: ({ emulated }, { body }) => emulated.reboot(body.downMs),
  }),
  route({
    method: 'POST',
    path: '/power',
    id: 'setPower',
    summary: 'Switches the controller off or on',
    body: z.strictObject({ on: z.boolean() }),
    handle: ({ emulated }, { body }) => (body.on ? emulated.powerOn() : emulated.powerOff()),
  }),
  route({
    method: 'GET',
    path: '/requests',
    id: 'getRequests',
    summary: 'Lists the requests that reached the device, oldest first',
    gives: z.array(shownRequest),
    handle: ({ requests, agent }, call) =>
      listed(requests, call).map(({ number, entry }) => showRequest(number, entry, agent.device)),
  }),
  route({
    method: 'DELETE',
    path: '/requests',
    id: 'clearRequests',
    summary: 'Forgets the requests so far',
    handle: ({ requests }) => requests.clear(),
  }),
];

function faultRoutes(table: FaultTable): Route<Station>[] {
  const members = Object.entries(table).map(([name, type]) => [name, FAULT_SCHEMAS[type].optional()] as const);
  const faults = z.strictObject(Object.fromEntries(members));
  return [
    route({
      method: 'GET',
      path: '/faults',
      id: 'getFaults',
      summary: 'Gives the faults and quirks in force',
      gives: faults,
      handle: ({ agent }) => agent.faults,
    }),
    route({
      method: 'POST',
      path: '/faults',
      id: 'inject',
      summary: 'Adds link faults and quirks, as docs/testing.md lists them',
      body: faults,
      handle: ({ emulated }, { body }) => emulated.inject(body),
    }),
    route({
      method: 'DELETE',
      path: '/faults',
      id: 'heal',
      summary: 'Ends every link fault and quirk',
      handle: ({ emulated }) => emulated.heal(),
    }),
  ];
}

function eventRoutes({ header }: EventSource): Route<Station>[] {
  return [
    route({
      method: 'GET',
      path: '/events',
      id: 'getEvents',
      summary: 'Gives the high-resolution log',
      gives: 'text/csv',
      handle: ({ events }, call) => listed(events, call).reduce((text, { entry }) => `${text}${entry}\n`, header),
    }),
    route({
      method: 'DELETE',
      path: '/events',
      id: 'clearEvents',
      summary: 'Forgets the events so far',
      handle: ({ events }) => events.clear(),
    }),
  ];
}

function listed<T>(log: Recent<T>, call: Call<unknown>): { number: number; entry: T }[] {
  call.setHeader('dropped-entries', String(log.dropped));
  return log.list();
}
