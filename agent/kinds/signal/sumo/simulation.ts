import { InputError, NtcipError } from '../../../../codec/errors.ts';
import type { Clock } from '../../../../host/time/clock.ts';
import { type Cell, Draft } from '../../../../mibs/registry/index.ts';
import type { Log } from '../../../log.ts';
import type { Simulation, SimulationRun } from '../../entry.ts';
import { factorySettings } from '../plan/factory.ts';
import { databaseOf } from './database.ts';
import { Intersection } from './intersection.ts';
import { findSumo, SumoProcess } from './process.ts';
import { type NemaProgram, readProgram, refusal } from './program.ts';
import { readTrafficLights, type TrafficLight } from './scenario.ts';
import { DOMAIN, type Traci, VARIABLE, type Variable } from './traci.ts';
import { type DetectorInput, wireDetectors } from './wiring.ts';

interface Signal {
  readonly name: string;
  readonly program: NemaProgram;
  readonly detectors: readonly DetectorInput[];
  readonly settings: readonly Cell[];
}

/** A detector input, and the place among the subscriptions of a SUMO detector that is wired to it. */
interface Loop {
  readonly signal: number;
  readonly input: number;
  readonly result: number;
}

/** SUMO's second 0 is this midnight, from which offsets count. */
const MIDNIGHT = Date.UTC(2026, 0, 5);

const NAMES_SHOWN = 8;

/** Reads a .sumocfg file and all that it names, and starts nothing. */
export async function prepareSumo(
  file: string,
  env: NodeJS.ProcessEnv,
  warn: (message: string) => void,
): Promise<Simulation<Intersection>> {
  const binary = findSumo(env);
  const lights = await readTrafficLights(file, env);
  const nema = lights.filter(({ logic }) => logic.type === 'NEMA');
  const others = lights.filter(({ logic }) => logic.type !== 'NEMA');
  if (nema.length === 0) {
    const found = others.length === 0 ? 'the network has no signal' : `no signal is NEMA: ${listOf(others)}`;
    const advice = 'netconvert and netgenerate make NEMA signals with --tls.default-type NEMA';
    throw new InputError('bad-sumo', `${found}; ${advice}`, { file });
  }
  if (others.length > 0) warn(`signals that are not NEMA stay with SUMO and get no port: ${listOf(others)}`);
  const draft = new Draft();
  factorySettings(draft);
  const factory = draft.toValues();
  const signals = nema.map((light): Signal => {
    const program = readProgram(light);
    const detectors = wireDetectors(program, light.links);
    const settings = databaseOf(program, detectors, factory, (message) => warn(`signal ${program.id}: ${message}`));
    return { name: program.id, program, detectors, settings };
  });
  return {
    devices: signals,
    open: async (log) => SumoRun.open(await SumoProcess.start(binary, file, env, log), signals, log),
  };
}

function listOf(lights: readonly TrafficLight[]): string {
  const names = lights.slice(0, NAMES_SHOWN).map(({ logic }) => `${logic.id} (${logic.type})`);
  return names.join(', ') + (lights.length > NAMES_SHOWN ? ` and ${lights.length - NAMES_SHOWN} more` : '');
}

/** SUMO, with its signals in our hands. Its step for second t shows the lamps as the controllers have them at t. */
class SumoRun implements SimulationRun<Intersection> {
  stepMs = 0;
  startsAt = 0;
  readonly ended: Promise<void>;
  readonly #sumo: SumoProcess;
  readonly #traci: Traci;
  readonly #signals: readonly Signal[];
  readonly #log: Log;
  readonly #intersections: Intersection[] = [];
  readonly #loops: Loop[] = [];
  #results = new Int32Array();
  #nowMs = 0;
  /** Without an end, SUMO runs until no vehicle is left or expected. */
  #endMs: number | undefined;
  #emptied = false;
  #over = false;
  #stepping: Promise<void> = Promise.resolve();
  #end!: () => void;

  private constructor(sumo: SumoProcess, traci: Traci, signals: readonly Signal[], log: Log) {
    this.#sumo = sumo;
    this.#traci = traci;
    this.#signals = signals;
    this.#log = log;
    this.ended = new Promise((resolve, reject) => {
      this.#end = resolve;
      void sumo.lost().then(reject);
    });
    // It may fail before anybody waits for it.
    this.ended.catch(() => undefined);
  }

  static async open(sumo: SumoProcess, signals: readonly Signal[], log: Log): Promise<SumoRun> {
    const run = new SumoRun(sumo, await sumo.connect(), signals, log);
    try {
      await run.#readClock();
      await run.#checkPrograms();
      await run.#subscribe();
      return run;
    } catch (error) {
      await run.close();
      throw error;
    }
  }

  hardware(index: number, clock: Clock): Intersection {
    return (this.#intersections[index] = new Intersection(this.#signals[index].program, clock));
  }

  step(): Promise<void> {
    if (this.#over) throw new NtcipError('sumo-ended', `the simulation ended at ${this.#nowMs / 1000} s`);
    if (!this.#emptied && this.#nowMs < (this.#endMs ?? Infinity)) return (this.#stepping = this.#exchange());
    this.#over = true;
    this.#log.info(`the simulation ended at ${this.#nowMs / 1000} s`);
    this.#end();
    return Promise.resolve();
  }

  async close(): Promise<void> {
    this.#over = true;
    await this.#stepping.catch(() => undefined);
    // If SUMO has died already, `ended` has said so.
    const alive = await this.#traci.close().then(
      () => true,
      () => false,
    );
    const fault = await this.#sumo.exited;
    if (alive && fault) throw fault;
  }

  async #exchange(): Promise<void> {
    const states: [string, string][] = [];
    for (const intersection of this.#intersections) {
      const state = intersection.takeState();
      if (state !== undefined) states.push([intersection.id, state]);
    }
    const results = this.#results;
    await this.#traci.step(states, results);
    this.#nowMs += this.stepMs;
    for (const intersection of this.#intersections) intersection.vacate();
    for (const { signal, input, result } of this.#loops)
      if (results[result] > 0) this.#intersections[signal].occupy(input);
    this.#emptied = this.#endMs === undefined && results[results.length - 1] === 0;
  }

  async #readClock(): Promise<void> {
    const variables = [VARIABLE.time, VARIABLE.stepLength, VARIABLE.end];
    const seconds = await this.#traci.get(variables.map((variable) => [DOMAIN.simulation, variable, '']));
    const [now, step, end] = seconds.map((value) => Math.round(Number(value) * 1000));
    this.#nowMs = now;
    this.stepMs = step;
    this.#endMs = end < 0 ? undefined : end;
    this.startsAt = MIDNIGHT + now;
  }

  /** An option such as tls.all-off, or a saved state, can choose another program than the files do. */
  async #checkPrograms(): Promise<void> {
    const programs = this.#signals.map(({ program }) => program);
    const running = await this.#traci.get(programs.map(({ id }) => [DOMAIN.trafficLight, VARIABLE.program, id]));
    programs.forEach(({ id, programId, place }, i) => {
      // A state that was saved under TraCI has the program "online".
      if (running[i] === programId || running[i] === 'online') return;
      throw refusal(
        id,
        `SUMO runs its program "${String(running[i])}", and not the NEMA program "${programId}"`,
        place,
      );
    });
  }

  /** SUMO lays a detector on each lane of a NEMA program, unless a parameter names one of the user's. */
  async #subscribe(): Promise<void> {
    const [ids] = (await this.#traci.get([[DOMAIN.laneArea, VARIABLE.ids, '']])) as string[][];
    const lanes = (await this.#traci.get(ids.map((id) => [DOMAIN.laneArea, VARIABLE.lane, id]))) as string[];
    const onLane = new Map<string, string[]>();
    ids.forEach((id, i) => onLane.set(lanes[i], [...(onLane.get(lanes[i]) ?? []), id]));
    const places = new Map<string, number>();
    this.#signals.forEach(({ program, detectors }, signal) => {
      const isOwn = (id: string): boolean => id.includes(`${program.id}_${program.programId}_`);
      for (const { number: input, lanes } of detectors) {
        for (const lane of lanes) {
          const id = program.parameters.get(lane) || onLane.get(lane)?.find(isOwn);
          if (id === undefined) continue;
          if (!places.has(id)) places.set(id, places.size);
          this.#loops.push({ signal, input, result: places.get(id) ?? 0 });
        }
      }
      if (this.#loops.at(-1)?.signal !== signal) this.#log.warn(`signal ${program.id}: SUMO has no detector for it`);
    });
    const variables = [...places.keys()].map((id): Variable => [DOMAIN.laneArea, VARIABLE.vehicleCount, id]);
    if (this.#endMs === undefined) variables.push([DOMAIN.simulation, VARIABLE.expectedVehicles, '']);
    await this.#traci.subscribe(variables);
    this.#results = new Int32Array(variables.length);
  }
}
