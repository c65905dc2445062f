import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { signalKind } from '../../../../../agent/kinds/signal/kind.ts';
import { Intersection } from '../../../../../agent/kinds/signal/sumo/intersection.ts';
import { readProgram } from '../../../../../agent/kinds/signal/sumo/program.ts';
import { readTrafficLights } from '../../../../../agent/kinds/signal/sumo/scenario.ts';
import { prepareSumo } from '../../../../../agent/kinds/signal/sumo/simulation.ts';
import { Heads, wireDetectors } from '../../../../../agent/kinds/signal/sumo/wiring.ts';
import { DeviceModel } from '../../../../../agent/model/create.ts';
import { VirtualClock } from '../../../../../host/time/virtual-clock.ts';
import * as asc from '../../../../../mibs/generated/ntcip1202.ts';
import { scratchFolder } from '../../../../support/programs.ts';
import { startAgent } from '../../../cli/start.ts';

// Nothing here starts SUMO, so any program that exists will do for it.
const ENV = { SUMO_BINARY: process.execPath };
const model = new DeviceModel(signalKind);

/** A NEMA program in which each phase has one link, in order of their numbers, unless `states` says otherwise. */
function logic({ id = 'J', programId = '0', offset = 0, timing = {}, states = {}, ...given } = {}) {
  const parameters = { ring1: '1,2,3,4', ring2: '5,6,7,8', barrierPhases: '4,8', barrier2Phases: '2,6', ...given };
  const numbers = [...new Set(`${parameters.ring1},${parameters.ring2}`.split(',').map(Number))]
    .filter(Boolean)
    .sort((a, b) => a - b);
  const phases = numbers.map((name) => {
    const state = states[name] ?? numbers.map((each) => (each === name ? 'G' : 'r')).join('');
    const all = { duration: 99, minDur: 5, maxDur: 15, vehext: 2, yellow: 3, red: 2, ...timing[name], name, state };
    return `<phase ${Object.entries(all)
      .map(([key, value]) => `${key}="${value}"`)
      .join(' ')}/>`;
  });
  const params = Object.entries(parameters).map(([key, value]) => `<param key="${key}" value="${value}"/>`);
  return `<tlLogic id="${id}" type="NEMA" programID="${programId}" offset="${offset}">${phases.join('')}${params.join('')}</tlLogic>`;
}

const STATIC = '<tlLogic id="S" type="static" programID="0"><phase duration="30" state="G"/></tlLogic>';
const LINKS = Array.from({ length: 8 }, (_, i) => `<connection from="e${i}" fromLane="0" tl="J" linkIndex="${i}"/>`);

function scenario(logics: string, additional = '', files = {}) {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'my town'));
  const all = {
    'run.sumocfg':
      '<configuration><input><net-file value="n.xml"/><additional-files value="a.xml"/></input></configuration>',
    'n.xml': `<net>\n${logics}${LINKS.join('')}</net>`,
    'a.xml': `<additional>${additional}</additional>`,
    ...files,
  };
  for (const [name, content] of Object.entries(all)) writeFileSync(join(folder, name), content);
  return join(folder, 'run.sumocfg');
}

/** The controller of the first signal, running in its cabinet. */
async function signalOf(file: string) {
  const warnings: string[] = [];
  const warn = (message: string) => void warnings.push(message);
  const [{ settings }] = (await prepareSumo(file, ENV, warn)).devices;
  const clock = new VirtualClock(Date.UTC(2026, 0, 5));
  const backend = new Intersection(readProgram((await readTrafficLights(file, {}))[0]), clock);
  const device = model.start({ backend, clock, settings, log: { info: warn, warn, error: warn } });
  /** Each state that has a green and no yellow, with the second at which it began. */
  const greens = (seconds: number) =>
    Array.from({ length: seconds }, (_, second) => {
      const state = backend.takeState();
      clock.advance(1000);
      return state?.includes('G') && !state.includes('y') ? [`${second} ${state}`] : [];
    }).flat();
  return { device, backend, clock, warnings, greens, get: (object, ...index) => device.values.get(object, index) };
}

describe("a NEMA program of SUMO's", () => {
  it.each([
    ['eight phases', {}, ['rGrrrGrr', 'rrGrrrGr', 'rrrGrrrG', 'GrrrGrrr']],
    ['a lagging left turn', { ring1: '2,1,3,4' }, ['rGrrrGrr', 'GrrrrGrr', 'rrGrrrGr', 'rrrGrrrG', 'rGrrGrrr']],
    ['three legs, with a phase in both rings', { ring1: '0,2,0,8', ring2: '0,6,0,8' }, ['GGr', 'rrG', 'GGr']],
    ['a ramp', { ring1: '1,2,0,4', ring2: '0,6,0,4' }, ['rGrG', 'rrGr', 'GrrG', 'rGrG']],
    ['a ring that is idle on one side', { ring1: '0,2,3,4', ring2: '0,6,0,0' }, ['GrrG', 'rGrr', 'rrGr', 'GrrG']],
    ['split phasing in both rings', { ring1: '0,2,3,4', ring2: '0,6,3,4' }, ['GrrG', 'rGrr', 'rrGr', 'GrrG']],
    ['a shared phase after two others', { ring2: '5,6,7,4' }, ['rGrrrGr', 'rrGrrrG', 'rrrGrrr', 'GrrrGrr']],
    ['rings of two places', { ring1: '2,4', ring2: '6,8' }, ['GrGr', 'rGrG', 'GrGr']],
    ['phases above 8', { ring1: '0,2,0,12', ring2: '0,6,0,12', minRecall: '2,6,12' }, ['GGr', 'rrG', 'GGr']],
  ])('serves %s in order', async (_, options, expected) => {
    const { greens, warnings } = await signalOf(scenario(logic(options)));
    // Where one ring changes alone, the other's green shows by itself meanwhile.
    const states = greens(45).filter((line) => parseInt(line) % 10 === 0);
    expect(states.slice(0, expected.length)).toEqual(expected.map((state, i) => `${10 * i} ${state}`));
    expect(warnings).toEqual([]);
  });

  it('rests without recalls, forgets a vehicle that left unless it latches, and times a maximum recall', async () => {
    const options = { ring1: '0,2,3,4', ring2: '0,6,0,0', minRecall: '', latchingDetectors: '4' };
    const { backend, clock, greens } = await signalOf(scenario(logic(options)));
    for (const detector of [3, 4]) backend.occupy(detector);
    clock.advance(1000);
    backend.vacate();
    expect(greens(60)).toEqual(['0 GrrG', '9 rrGr']);
    const fixed = await signalOf(scenario(logic({ ring1: '2,4', ring2: '6,8', maxRecall: '2' })));
    expect(fixed.greens(35)).toEqual(['0 GrGr', '20 rGrG', '30 GrGr']);
  });

  it('ends a green vehext after the last step that saw a vehicle, as SUMO does', async () => {
    const { backend, clock } = await signalOf(scenario(logic()));
    backend.occupy(2);
    clock.advance(8000);
    backend.vacate();
    const lampAfter = (ms: number) => (clock.advance(ms), backend.lamp(2));
    expect([lampAfter(1900), lampAfter(100)]).toEqual(['green', 'yellow']);
  });

  it('makes pattern 1 of a coordinated program, rounding the splits so that the barriers hold', async () => {
    const timing = { 1: { yellow: 3.5 }, 2: { yellow: 4 }, 5: { yellow: 4.5 }, 3: { red: 1.5 }, 7: { red: 1.5 } };
    const options = { 'coordinate-mode': 'true', 'total-cycle-length': 81, offset: -11, timing };
    const { device, clock, get, warnings } = await signalOf(scenario(logic(options)));
    clock.advance(1000);
    expect([1, 2, 3, 4, 5, 6, 7, 8].map((phase) => get(asc.splitTime, 1, phase))).toEqual([
      21, 21, 19, 20, 22, 20, 19, 20,
    ]);
    expect([get(asc.patternOffsetTime, 1), device.controller.called, warnings]).toEqual([70, 1, []]);
    device.controller.remote.pattern = 254;
    expect(device.controller.called).toBe(254);
  });

  it('says what it had to alter', async () => {
    const timing = { 2: { yellow: 2, maxDur: 300, minDur: 4.5 } };
    const { get, warnings } = await signalOf(scenario(logic({ timing, 'coordinate-mode': 'true' })));
    expect([asc.phaseYellowChange, asc.phaseMaximum1].map((column) => get(column, 2))).toEqual([30, 255]);
    expect(warnings).toEqual([
      'signal J: to fit NTCIP 1202, a minimum of 4.5 s is 5 s, and a maximum of 300 s is 255 s, and a yellow of 2 s is 3 s',
      expect.stringMatching(/^signal J: it runs free, as its splits .* cycle of 60 s \(splitOverrun\)$/),
    ]);
  });

  it('wires permitted turns, turns on red and flash', async () => {
    const states = { 1: 'Grrs', 2: 'rGrs', 4: 'rrrG', 6: 'grGs' };
    const [light] = await readTrafficLights(scenario(logic({ ring1: '1,2,0,4', ring2: '0,6,0,4', states })), {});
    const heads = new Heads(readProgram(light));
    const shown = [
      [0x21, 0],
      [0x20, 0x01],
      [0x22, 0],
      [0, 0x22],
      [0, 0],
      [0, 0x08],
    ];
    expect(shown.map(([greens, yellows]) => heads.show({ greens, yellows }))).toEqual([
      'GrGs',
      'yrGs',
      'gGGs',
      'yyys',
      'rrrs',
      'rrry',
    ]);
    expect(heads.show({ greens: 0x20, yellows: 0 }, 0x01)).toBe('rrGs');
    expect([heads.flash(0), heads.flash(0x02)]).toEqual(['ssss', 'soss']);
  });

  it('gives each lane a detector until there are none left, and lets a permitted lane only call', async () => {
    const states = { 2: `${'G'.repeat(60)}rr`, 4: `${'r'.repeat(60)}Gg` };
    const [light] = await readTrafficLights(
      scenario(logic({ ring1: '2,4', ring2: '2,4', barrier2Phases: '2,2', states })),
      {},
    );
    const links = Array.from({ length: 62 }, (_, index) => ({ index, lane: `lane${index}` }));
    const crowded = wireDetectors(readProgram(light), links);
    expect(crowded.map(({ number }) => number)).toEqual([2, ...Array.from({ length: 48 }, (_, i) => 17 + i), 4]);
    expect(crowded.flatMap(({ lanes }) => lanes)).toHaveLength(62);
    expect(wireDetectors(readProgram(light), links.slice(60))).toMatchObject([
      { number: 4, phase: 4, extends: true },
      { number: 17, phase: 4, extends: false },
    ]);
  });
});

describe("SUMO's files", () => {
  it('gives the program that was loaded last, through includes, with a later offset', async () => {
    const additional = '<include href="my town/b.xml"/><tlLogic id="J" programID="own" offset="7"/>';
    const files = { 'my town/b.xml': `<additional>${logic({ programId: 'own' })}</additional>` };
    const lights = await readTrafficLights(scenario(STATIC.replace('"S"', '"J"') + STATIC, additional, files), {});
    expect(lights.map(({ logic }) => `${logic.id} ${logic.type} ${logic.offset} ${logic.phases.length}`)).toEqual([
      'J NEMA 7 8',
      'S static 0 1',
    ]);
  });

  const network = `<net>${logic({ id: 'Süd' })}</net>`;
  it.each([
    ['gzipped', '<net-file value="my town/n"/>', gzipSync(network)],
    ['with a BOM, named as SUMO saves it', '<net-file value="my%20town/n"/>', `\ufeff${network}`],
    ['in UTF-16, by a short option', '<n v="my town/n"/>', Buffer.from(`\ufeff${network}`, 'utf16le')],
    [
      'in Latin-1, through a variable',
      '<net value="${TOWN}/n"/>',
      Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${network}`, 'latin1'),
    ],
  ])('reads a network %s', async (_, option, content) => {
    const file = scenario('', '', { 'run.sumocfg': `<configuration>${option}</configuration>`, 'my town/n': content });
    expect(await readTrafficLights(file, { TOWN: 'my town' })).toMatchObject([{ logic: { id: 'Süd' } }]);
  });

  it.each([
    [/run.sumocfg: no signal is NEMA: S \(static\); .*--tls.default-type NEMA/, [STATIC]],
    [/the network has no signal/, ['']],
    [/n.xml:2: signal J: its parameter ring2 lists no phase/, [logic({ ring2: '' })]],
    [/phase 2 is on both sides of the barrier/, [logic({ ring2: '5,6,2,8' })]],
    [/barrier2Phases must name/, [logic({ barrier2Phases: '2,8' })]],
    [/no phase has that name/, [logic().replace('name="3"', 'name="left"')]],
    [/it has a phase 17/, [logic({ ring1: '1,2,3,17' })]],
    [/maxDur must be a time in seconds, not "long"/, [logic({ timing: { 2: { maxDur: 'long' } } })]],
    [/no cycle of 300 s/, [logic({ 'coordinate-mode': 'true', 'total-cycle-length': 300 })]],
    [/a.xml:1: signal J: a WAUT/, [logic(), '<wautJunction wautID="w" junctionID="J"/>']],
    [/includes go round in a circle/, [logic(), '<include href="a.xml"/>']],
    [/gone.xml: no such file/, [logic(), '<include href="gone.xml"/>']],
    [/n.xml:2: it is not XML/, ['<tlLogic>']],
    [/n.xml: unexpected end of file/, ['', '', { 'n.xml': gzipSync(network).subarray(0, 40) }]],
    [/names no net-file/, ['', '', { 'run.sumocfg': network }]],
  ])('refuses with %s', async (message, parts) => {
    await expect(prepareSumo(scenario(...parts), ENV, () => undefined)).rejects.toThrow(message);
  });

  it.each([
    ['--device signal', {}, /sumo is not found on the PATH; install SUMO/],
    ['--device signal', { SUMO_BINARY: 'sumo-gui' }, /SUMO_BINARY names sumo-gui, which is not found/],
    ['--device sign', ENV, /no use for a sign/],
    ['--device signal --count 2', ENV, /takes no --count/],
    ['--device signal --speed max --clock manual', ENV, /a manual clock has no --speed/],
  ])('exits with 2 for %s in %j', async (args, env, message) => {
    const agent = startAgent([...args.split(' '), '--sumo', scenario(logic()), '--listen', '127.0.0.1:0'], env);
    expect(await agent.ended).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });
});
