import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import { unescape } from 'node:querystring';
import { InputError, type Place } from '../../../../codec/errors.ts';
import { type Element, scanXml } from './xml.ts';

/** A `tlLogic`, as it is written. */
export interface Logic {
  readonly id: string;
  readonly programId: string;
  readonly type: string;
  readonly offset: string;
  readonly parameters: Map<string, string>;
  readonly phases: Element[];
  readonly place: Place;
}

/** A movement that a signal controls: the character at `index` of its state, and the lane from which it starts. */
export interface Link {
  readonly index: number;
  readonly lane: string;
}

export interface TrafficLight {
  /** The program that was loaded last, which is the one that SUMO runs. */
  readonly logic: Logic;
  readonly links: readonly Link[];
  /** Where a WAUT takes charge of its programs, if one does. */
  readonly switchedAt: Place | undefined;
}

/** SUMO's names for the two options that matter here. */
const NETWORK = ['net-file', 'net', 'n'];
const ADDITIONAL = ['additional-files', 'additional', 'a'];

const MAX_INCLUDE_DEPTH = 16;

/** The traffic lights of a .sumocfg file, in the order of its network. */
export async function readTrafficLights(file: string, env: NodeJS.ProcessEnv): Promise<TrafficLight[]> {
  const networks: string[] = [];
  const additionals: string[] = [];
  await scanXml(file, ({ name, attributes }) => {
    const list = NETWORK.includes(name) ? networks : ADDITIONAL.includes(name) ? additionals : undefined;
    list?.push(...filesIn(attributes.value ?? attributes.v ?? '', file, env));
  });
  if (networks.length === 0) {
    throw new InputError('bad-sumo', "it names no net-file; --sumo takes SUMO's configuration, a .sumocfg", { file });
  }
  const collector = new Collector();
  for (const each of [...networks, ...additionals]) await collector.read(each);
  return collector.lights;
}

function filesIn(list: string, from: string, env: NodeJS.ProcessEnv): string[] {
  return list
    .replace(/\$\{(.+?)\}/g, (_, name: string) => env[name] ?? '')
    .split(',')
    .map((name) => name.trim().replace(/^~(?=[/\\])/, homedir()))
    .filter((name) => name !== '')
    .map((name) => {
      // SUMO's own programs save a space as %20.
      const decoded = beside(from, unescape(name));
      return existsSync(decoded) ? decoded : beside(from, name);
    });
}

function beside(file: string, name: string): string {
  return isAbsolute(name) ? name : join(dirname(file), name);
}

class Collector {
  readonly #programs = new Map<string, Logic[]>();
  readonly #links = new Map<string, Link[]>();
  readonly #switched = new Map<string, Place>();
  #current: Logic | undefined;

  get lights(): TrafficLight[] {
    return [...this.#programs].map(([id, programs]) => ({
      logic: programs[programs.length - 1],
      links: this.#links.get(id) ?? [],
      switchedAt: this.#switched.get(id),
    }));
  }

  async read(file: string, depth = 0): Promise<void> {
    if (depth > MAX_INCLUDE_DEPTH) throw new InputError('bad-sumo', 'its includes go round in a circle', { file });
    // Order matters among these, and an include can be read only once its parent has been.
    const ordered: Element[] = [];
    await scanXml(file, (element) => {
      const { name, parent, attributes, place } = element;
      if (name === 'tlLogic' || parent === 'tlLogic' || name === 'include') ordered.push(element);
      else if (name === 'connection') this.#connect(attributes);
      else if (name === 'wautJunction') this.#switched.set(attributes.junctionID ?? '', place);
    });
    for (const element of ordered) {
      const { name, attributes } = element;
      if (name === 'include') await this.read(beside(file, attributes.href ?? ''), depth + 1);
      else if (name === 'tlLogic') this.#open(element);
      else if (name === 'phase') this.#current?.phases.push(element);
      else if (name === 'param') this.#current?.parameters.set(attributes.key ?? '', attributes.value ?? '');
    }
  }

  #connect({ tl, from, fromLane, linkIndex }: Element['attributes']): void {
    // Crossings start from internal lanes, which have no detectors.
    if (tl === undefined || from === undefined || from.startsWith(':')) return;
    const links = this.#links.get(tl) ?? [];
    links.push({ index: Number(linkIndex), lane: `${from}_${fromLane}` });
    this.#links.set(tl, links);
  }

  /** A `tlLogic` that names a program again only changes its offset and parameters. */
  #open({ attributes, place }: Element): void {
    const { id = '', programID: programId = '<unknown>', type = 'static', offset = '0' } = attributes;
    const programs = this.#programs.get(id) ?? [];
    const at = programs.findIndex((program) => program.programId === programId);
    if (at >= 0) this.#current = programs[at] = { ...programs[at], offset };
    else {
      const kind = programId === 'off' ? 'off' : type;
      programs.push((this.#current = { id, programId, type: kind, offset, parameters: new Map(), phases: [], place }));
    }
    this.#programs.set(id, programs);
  }
}
