import { VirtualClock } from '../../../../host/time/virtual-clock.ts';
import * as kit from '../../../../mibs/generated/kit.ts';
import * as global from '../../../../mibs/generated/ntcip1201.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { MibObject } from '../../../../mibs/model.ts';

import { SILENT } from '../../../log.ts';
import { DeviceModel } from '../../../model/create.ts';
import type { SignalBackend, SignalInputs } from '../backend.ts';
import { MINUTE, STEP_MS } from '../capacity.ts';
import type { SignalDevice } from '../device.ts';
import { signalKind } from '../kind.ts';
import { numbersIn } from '../masks.ts';
import { inputOf } from './detectors.ts';
import { EVENT, type History } from './history.ts';
import { type Span, touching } from './series.ts';
import { type Settings, settingsOf } from './settings.ts';
import type { Note, Timing } from './timing.ts';
import { formatTime } from './timestamps.ts';

/** With no traffic, so that the cycle is in step when the log begins. */
const WARM_UP = 15 * MINUTE;

interface Change {
  readonly time: number;
  readonly bank: 'vehicleDetectors' | 'pedestrianDetectors' | 'preempts';
  readonly number: number;
  readonly on: boolean;
}

/** The whole greens of each phase. */
export type Greens = ReadonlyMap<number, readonly Span[]>;

/** Runs the controller on a timing, with the inputs of a log and nothing else of it. */
export function play(timing: Timing, history: History, spans: readonly Span[], note: Note): Greens {
  const model = modelOf(settingsOf(timing, note));
  const greens = new Map(history.phases.map((phase) => [phase, [] as Span[]]));
  for (const span of spans.filter((it) => history.phases.some((phase) => touching(history.greens(phase), it).length))) {
    const changes = changesIn(span, timing, history);
    const poweredUp = history.first(EVENT.powerRestored, 0, span.start, span.start + 1) !== undefined;
    let time = span.start - (poweredUp ? 0 : WARM_UP);
    let next = 0;
    const clock = new VirtualClock(time * STEP_MS);
    const backend: SignalBackend = {
      startsClear: true,
      read(inputs: SignalInputs): void {
        for (time++; next < changes.length && changes[next].time <= time; next++) {
          inputs[changes[next].bank].set(changes[next].number, changes[next].on);
        }
      },
      write: () => undefined,
    };
    const device = model.start({ clock, backend, log: SILENT });
    const { display, plan } = device.controller;
    timing.patterns.forEach(({ cycle }, i) => {
      if (cycle > 0 && !plan.pattern(i + 1).cycle) note(`The splits of pattern ${i + 1} do not fit, so it runs free.`);
    });
    const began: number[] = [];
    for (const phase of numbersIn(display.greens)) began[phase] = time;
    let shown = display.greens;
    device.watch(() => {
      if (display.greens === shown) return;
      for (const phase of numbersIn(display.greens & ~shown)) began[phase] = time;
      for (const phase of numbersIn(shown & ~display.greens)) {
        if (began[phase] >= span.start) greens.get(phase)?.push({ start: began[phase], end: time });
      }
      shown = display.greens;
    });
    clock.advance((span.end - 1 - time) * STEP_MS);
    if (device.monitorFault) note(`The monitor tripped after ${formatTime(span.start)}: ${device.monitorFault}.`);
    device.stop();
  }
  return greens;
}

const OBJECTS = { ...global, ...asc, ...kit } as unknown as Record<string, MibObject>;

function modelOf(settings: Settings): DeviceModel<SignalDevice, SignalBackend> {
  return new DeviceModel(signalKind, {
    configure(values) {
      for (const [instance, value] of settings) {
        const [name, ...index] = instance.split('.');
        const object = OBJECTS[name];
        const plain = typeof value === 'object' ? Uint8Array.from(value) : (object.syntax.labels?.[value] ?? value);
        values.put(object, plain, index.map(Number));
      }
    },
  });
}

function changesIn(span: Span, { detectors, buttons, preempts }: Timing, history: History): Change[] {
  const changesOf = (bank: Change['bank'], number: number, spans: readonly Span[]): Change[] =>
    spans.flatMap(({ start, end }) => [
      { time: Math.max(start, span.start), bank, number, on: true },
      { time: end, bank, number, on: false },
    ]);
  const presses = (event: number, parameter: number): Span[] => touching(history.pulses(event, parameter), span);
  return [
    ...detectors.map((it) => changesOf('vehicleDetectors', it.number, touching(inputOf(history, it), span))),
    ...buttons.map(({ number, phase, standIn }) =>
      changesOf('pedestrianDetectors', number, [
        ...presses(EVENT.buttonOn, number),
        ...(standIn ? presses(EVENT.pedestrianCall, phase) : []),
      ]),
    ),
    ...preempts.map(({ number, input }) =>
      changesOf('preempts', number, touching(history.state(EVENT.preemptOn, EVENT.preemptOff, input), span)),
    ),
  ]
    .flat()
    .sort((a, b) => a.time - b.time);
}
