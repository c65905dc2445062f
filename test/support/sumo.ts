import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../agent/emulator/random.ts';

// Scenarios for SUMO: a grid from netgenerate, with random trips across it.

export interface Grid {
  readonly size: number;
  readonly trips: number;
  /** Over how long the trips begin. */
  readonly seconds: number;
  /** Two lanes and a turn lane, which gives eight phases. */
  readonly wide?: boolean;
  /** No roads lead out, so the edges have junctions of three legs and the corners are not NEMA. */
  readonly closed?: boolean;
  /** With these, the network's programs are replaced by copies in an additional file. */
  readonly parameters?: Record<string, string>;
  readonly maximums?: Record<number, number>;
  readonly options?: Record<string, string | number>;
  readonly seed?: number;
}

export const WITHOUT_SCHEMAS = ['', '.net', '.routes'].flatMap((files) => [`--xml-validation${files}`, 'never']);

/** Returns the .sumocfg. SUMO writes its statistics beside it. */
export function makeGrid(folder: string, grid: Grid) {
  const { size, wide, closed, parameters, options } = grid;
  const write = (name: string, text: string) => writeFileSync(join(folder, name), text);
  const junctions = [...'ABCDE'.slice(0, size)].flatMap((x) => Array.from({ length: size }, (_, y) => `${x}${y}`));
  const args = [
    `--grid --grid.number ${size} --grid.length 200 --grid.attach-length ${closed ? 0 : 200}`,
    `--tls.set ${junctions.join(',')} --tls.default-type NEMA -o grid.net.xml -X never`,
    ...(wide ? ['-L 2 --turn-lanes 1'] : []),
  ];
  execFileSync('netgenerate', args.join(' ').split(' '), { cwd: folder, stdio: 'pipe' });
  const network = readFileSync(join(folder, 'grid.net.xml'), 'utf8');
  write('grid.rou.xml', `<routes>\n${tripsOf(network, grid)}</routes>\n`);
  write('grid.add.xml', `<additional>\n${parameters ? programsOf(network, grid) : ''}</additional>\n`);
  const all = {
    'net-file': 'grid.net.xml',
    'route-files': 'grid.rou.xml',
    'additional-files': 'grid.add.xml',
    'statistic-output': 'statistics.xml',
    'duration-log.statistics': 'true',
    ...options,
  };
  const lines = Object.entries(all).map(([name, value]) => `<${name} value="${value}"/>\n`);
  write('grid.sumocfg', `<configuration>\n${lines.join('')}</configuration>\n`);
  return join(folder, 'grid.sumocfg');
}

function tripsOf(network: string, { trips, seconds, closed, seed = 1 }: Grid) {
  const edges = [...network.matchAll(/<edge id="(\w+)"/g)].map(([, id]) => id);
  const entries = closed ? edges : edges.filter((id) => /^[a-z]/.test(id));
  const exits = closed ? edges : edges.filter((id) => /\d[a-z]/.test(id));
  const random = new Random(seed);
  const pick = (ids: string[]) => ids[random.integer(0, ids.length - 1)];
  return Array.from({ length: trips }, (_, i) => {
    const depart = ((i * seconds) / trips).toFixed(1);
    return `<trip id="${i}" depart="${depart}" from="${pick(entries)}" to="${pick(exits)}" departLane="best"/>\n`;
  }).join('');
}

/** The offsets are 0, 20, 40 and so on. */
function programsOf(network: string, { parameters = {}, maximums }: Grid) {
  const added = Object.entries(parameters).map(([key, value]) => `<param key="${key}" value="${value}"/>`);
  return [...network.matchAll(/<tlLogic id="\w+" type="NEMA".*?(?=<\/tlLogic>)/gs)]
    .map(([logic], i) =>
      logic
        .replace('programID="0" offset="0"', `programID="own" offset="${20 * i}"`)
        .replace(/maxDur="50"(.* name="(\d)")/g, (_, rest, phase) => `maxDur="${maximums?.[phase] ?? 50}"${rest}`)
        .concat(...added, '</tlLogic>\n'),
    )
    .join('');
}

/** What SUMO wrote of the latest run. */
export function statisticsIn(folder: string) {
  const text = readFileSync(join(folder, 'statistics.xml'), 'utf8');
  const figure = (element: string, name: string) =>
    Number(new RegExp(`<${element}\\b[^>]* ${name}="([\\d.]+)"`).exec(text)![1]);
  return {
    arrived: figure('vehicles', 'inserted') - figure('vehicles', 'running'),
    timeLoss: figure('vehicleTripStatistics', 'timeLoss'),
    mishaps: figure('teleports', 'total') + figure('safety', 'collisions'),
  };
}

/** Splits that make a cycle of 90 s with eight phases. */
export const MAXIMUMS = { 1: 10, 2: 30, 3: 10, 4: 20, 5: 10, 6: 30, 7: 10, 8: 20 };
export const COORDINATED = { 'coordinate-mode': 'true', 'total-cycle-length': '90', minRecall: '2,6' };
