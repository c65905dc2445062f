import { decodeValues, encodeValues } from '../../../../mibs/encoding/oer.ts';
import * as wire from '../../../../mibs/encoding/priority.ts';
import * as scp from '../../../../mibs/generated/ntcip1211.ts';
import type { Column, MibValue, Scalar } from '../../../../mibs/model.ts';
import { type Change, grid, type Handler, Refusal, type Registry } from '../../../../mibs/registry/index.ts';
import { instanceOid } from '../../../../mibs/registry/records.ts';
import { initialValue } from '../../../../mibs/syntax.ts';
import { perDevice } from '../../../device/device.ts';
import { PATTERNS, PHASES } from '../capacity.ts';
import type { SignalDevice } from '../device.ts';
import { dispatcherOf } from './dispatcher.ts';
import { outsideServerOf } from './outside-server.ts';
import { type Act, type Request, type RequestServer, serverOf } from './request-server.ts';
import { STRATEGIES } from './settings.ts';

const { idleNotValid, closedFlash } = wire.REQUEST_STATUS;
const IDLE_ROW: wire.ServiceRow = { strategy: 0, arrival: 0, departure: 0, status: idleNotValid };

/** The fields of prsProgramData. */
const PROGRAM = [scp.priorityRequestTimeToLiveValue, ...wire.RESERVICE_TIMES];
const PROGRAM_SYNTAXES = PROGRAM.map(({ syntax }) => syntax);

/** The latest of each message, which a get returns, and the set that carried the last. */
const messagesOf = perDevice(() => ({
  latest: new Map<Scalar<Uint8Array>, Uint8Array>(),
  change: undefined as WeakRef<Change> | undefined,
}));

export function servePriority(registry: Registry<SignalDevice>): void {
  serveRequests(registry);
  serveMessages(registry);
  serveCoordinator(registry);
  serveSettings(registry);
}

function serveRequests(registry: Registry<SignalDevice>): void {
  const table = registry.table(grid(wire.REQUEST_ROWS)).indexes(scp.priorityRequestEntryNumber);
  const column = <V extends MibValue>(object: Column<V>, read: (request: Request) => V): void =>
    void table.column(object, (device, [row]) => {
      const request = serverOf.peek(device)?.rows[row - 1];
      return request ? read(request) : initialValue(object);
    });
  column(scp.priorityRequestID, ({ key }) => key.id);
  column(scp.priorityRequestVehicleID, ({ key }) => key.vehicle);
  column(scp.priorityRequestVehicleClassType, ({ key }) => key.classType);
  column(scp.priorityRequestVehicleClassLevel, ({ rank }) => rank);
  column(scp.priorityRequestServiceStrategyNumber, ({ strategy }) => strategy);
  column(scp.priorityRequestTimeOfServiceDesired, ({ times }) => times.arrival || 1);
  column(scp.priorityRequestTimeOfEstimatedDeparture, ({ times }) => times.departure || 1);
  column(scp.priorityRequestStatusInPRS, ({ status }) => status);
  column(scp.priorityRequestTimeOfMessage, ({ receivedAt }) => receivedAt >>> 0);
  column(scp.priorityRequestTimeToLive, ({ livesUntil }) => livesUntil >>> 0);
  column(scp.priorityRequestTimeOfServiceDesiredInPRS, (request) => serviceRowOf(request).arrival);
  column(scp.priorityRequestTimeOfEstimatedDepartureInPRS, (request) => serviceRowOf(request).departure);
  registry
    .scalar(scp.prsBusy, () => 0)
    .scalar(scp.priorityRequestReserviceTimer, (device) => dispatcherOf(device).secondsSinceService);
}

function serviceRowOf({ strategy, status, times, countsFrom, livesUntil }: Request): wire.ServiceRow {
  const departure = times.departure === 0 ? livesUntil : countsFrom + times.departure;
  return { strategy, status, arrival: (countsFrom + times.arrival) >>> 0, departure: departure >>> 0 };
}

function serveMessages(registry: Registry<SignalDevice>): void {
  type Check = (server: RequestServer, key: wire.RequestKey, octets: Uint8Array) => Act;
  const serve = (check: Check, ...objects: Scalar<Uint8Array>[]): void => {
    for (const object of objects) {
      registry.scalar(object, {
        get: (device) => messagesOf.peek(device)?.latest.get(object) ?? initialValue(object),
        check(device, octets, _, change) {
          const messages = messagesOf(device);
          // Each is checked against the table as it stands, which an earlier one would change.
          if (messages.change?.deref() === change) throw Refusal.genErr('a set may carry one priority message');
          messages.change = new WeakRef(change);
          const act = check(serverOf(device), wire.decodeKey(octets), octets);
          change.onCommit(() => {
            messages.latest.set(object, octets);
            act();
            dispatcherOf(device).settle();
          });
        },
      });
    }
  };
  const request: Check = (server, key, octets) => server.request(key, wire.decodeTimes(octets));
  const update: Check = (server, key, octets) => server.update(key, wire.decodeTimes(octets));
  serve(request, scp.prgPriorityRequest, scp.prgPriorityRequestAbsolute);
  serve(update, scp.prgPriorityUpdate, scp.prgPriorityUpdateAbsolute);
  serve((server, key, octets) => server.choose(key, octets), scp.prgPriorityStatusControl);
  serve((server, key) => server.cancel(key), scp.prgPriorityCancel);
  serve((server, key) => server.clear(key), scp.prgPriorityClear);
  registry.scalar(scp.prgPriorityStatusBuffer, (device) => {
    const server = serverOf.peek(device);
    const key = server?.chosen?.subarray(0, wire.KEY_OCTETS) ?? new Uint8Array(wire.KEY_OCTETS);
    return Uint8Array.of(...key, server?.find(wire.decodeKey(key))?.status ?? idleNotValid, 0);
  });
}

function serveCoordinator(registry: Registry<SignalDevice>): void {
  const outsideRow = (device: SignalDevice, i: number): wire.ServiceRow =>
    outsideServerOf.peek(device)?.rows[i] ?? IDLE_ROW;
  const rowOf = (device: SignalDevice, row: number): wire.ServiceRow => {
    if (outsideServerOf.peek(device)?.rows.some(Boolean)) return outsideRow(device, row - 1);
    const request = serverOf.peek(device)?.rows[row - 1];
    return request ? serviceRowOf(request) : IDLE_ROW;
  };
  registry
    .table(grid(wire.REQUEST_ROWS))
    .indexes(scp.priorityStrategyRequestNumber)
    .column(scp.priorityStrategyRequested, (device, [row]) => rowOf(device, row).strategy)
    .column(scp.priorityStrategyRequestedTimeOfServiceDesired, (device, [row]) => rowOf(device, row).arrival)
    .column(scp.priorityStrategyRequestedTimeOfEstimatedDeparture, (device, [row]) => rowOf(device, row).departure)
    .column(scp.priorityStrategyRequestStatusInCO, (device, [row]) => rowOf(device, row).status);
  const exchange: Handler<SignalDevice, Uint8Array> = {
    get: (device) => wire.encodeService(Array.from({ length: wire.REQUEST_ROWS }, (_, i) => outsideRow(device, i))),
    check(device, octets, _, change) {
      const { rows, busy } = wire.decodeService(octets);
      if (busy) return;
      const odd = rows.find(({ status }) => status > closedFlash);
      if (odd) throw Refusal.badValue(`there is no request status ${odd.status}`);
      change.onCommit(() => {
        outsideServerOf(device).take(rows);
        dispatcherOf(device).settle();
      });
    },
  };
  registry
    .scalar(scp.maxStrategyRequestsToConsider, () => wire.REQUEST_ROWS)
    .scalar(scp.coBusy, () => 0)
    .scalar(scp.prsServiceRequest, exchange)
    .scalar(scp.prsServiceRequestV2, exchange);
}

function serveSettings(registry: Registry<SignalDevice>): void {
  registry
    .stored(PROGRAM)
    .scalar(scp.prsProgramData, {
      get({ values }) {
        const fields = PROGRAM.map((object) => values.get(object));
        return Uint8Array.of(...encodeValues(PROGRAM_SYNTAXES, fields), 0);
      },
      check(_device, octets, _index, change) {
        const fields = decodeValues(PROGRAM_SYNTAXES, octets.subarray(0, 2 * PROGRAM.length));
        PROGRAM.forEach((object, i) => change.write(instanceOid(object, [0]), fields[i]));
      },
    })
    .scalar(scp.priorityStrategiesMax, () => STRATEGIES)
    .stored(scp.priorityStrategyDefaultCoordPattern, {
      check(_, pattern) {
        if (pattern > PATTERNS) throw Refusal.badValue(`there is no pattern ${pattern}`);
      },
    });
  registry
    .table(grid(STRATEGIES))
    .indexes(scp.priorityStrategyNumber)
    .stored(scp.priorityStrategyDescription)
    .stored([scp.priorityStrategyServicePhases, scp.priorityStrategyPhaseOmits, scp.priorityStrategyPedOmits], {
      check(_, phases) {
        const odd = phases.find((phase) => phase < 1 || phase > PHASES);
        if (odd !== undefined) throw Refusal.badValue(`there is no phase ${odd}`);
      },
    });
  registry
    .table(grid(PATTERNS, PHASES))
    .stored([scp.priorityStrategyMaximumReductionTime, scp.priorityStrategyMaximumExtensionTime]);
}
