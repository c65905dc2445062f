import type { Rig, Server } from './rig.ts';

/**
 * A backend that notes when each 100 ms step of the last signal reads its detectors. At shutdown it prints how far the
 * worst step lay behind the best, and how long the process had been kept waiting for a core since the step before.
 */
const backendFor = (count: number, skipped: number) => `
  import { readFileSync } from 'node:fs';
  const queuedMs = () => readFileSync('/proc/thread-self/schedstat', 'utf8').split(' ')[1] / 1e6;
  export default ({ emulate, index }) => {
    const emulator = emulate();
    if (index < ${count - 1}) return emulator;
    const offsets = [];
    const queued = [];
    return {
      read(inputs) {
        offsets.push(performance.now() - 100 * offsets.length);
        queued.push(queuedMs());
        return emulator.read(inputs);
      },
      write: (outputs) => emulator.write(outputs),
      close() {
        const steady = offsets.slice(${skipped});
        const worst = offsets.indexOf(Math.max(...steady));
        console.log('steps', steady.length, 'late', offsets[worst] - Math.min(...steady), 'queued', queued[worst] - queued[worst - 1]);
      },
    };
  };`;

/** Options that make an agent of `count` signals watch its timing, from `afterMs` on. */
export function watchSteps(rig: Rig, count: number, afterMs: number) {
  return ['--backend', rig.file('steps.mjs', backendFor(count, afterMs / 100))];
}

/** Stops the agent. If it took too few steps for the time watched, it has fallen behind for good. */
export async function worstStep(agent: Server, watchedMs: number) {
  const [, steps, late, queued] = /steps (\d+) late (\S+) queued (\S+)/.exec((await agent.stop()).stdout) ?? [];
  return { lateMs: Number(steps) >= watchedMs / 100 ? Number(late) : Infinity, queuedMs: Number(queued) };
}
