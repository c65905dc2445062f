import { describe, expect, it, vi } from 'vitest';
import { Scheduler, TurnQueue } from '../../../manager/fleet/scheduler.ts';
import { VirtualClock } from '../../../host/time/virtual-clock.ts';

/** Tasks of one line, each due every second. */
function line() {
  const clock = new VirtualClock();
  const [scheduler, queue] = [new Scheduler(clock), new TurnQueue()];
  const add = (turnMs: (turn: number) => number) => {
    const began: number[] = [];
    const ended = vi.fn();
    const takeTurn = () => clock.sleep(turnMs(began.push(clock.now())));
    return { began, ended, cancel: scheduler.add({ everyMs: 1000, queue, wantsTurn: () => true, takeTurn, ended }) };
  };
  return { clock, add };
}

describe('a cancelled task has no more turns', () => {
  it('when it was waiting for its time', async () => {
    const { clock, add } = line();
    const task = add(() => 10);
    await clock.advanceAsync(1500);
    task.cancel();
    await clock.advanceAsync(3000);
    expect(task.began).toEqual([0, 1000]);
  });

  it('when it was waiting for its line, and the one behind it goes ahead', async () => {
    const { clock, add } = line();
    const tasks = [add(() => 2000), add(() => 10), add(() => 10)];
    await clock.advanceAsync(1500);
    tasks[2].cancel();
    await clock.advanceAsync(1000);
    expect(tasks.slice(1).map(({ began }) => began)).toEqual([[2000], []]);
  });

  it('when it was at work, and it hears nothing of that turn', async () => {
    const { clock, add } = line();
    const task = add(() => 500);
    await clock.advanceAsync(100);
    task.cancel();
    await clock.advanceAsync(3000);
    expect([task.began, task.ended.mock.calls]).toEqual([[0], []]);
  });
});

it('gives a line to its waiting tasks one at a time', async () => {
  const { clock, add } = line();
  const tasks = [add(() => 2000), add(() => 2000), add(() => 2000)];
  await clock.advanceAsync(5000);
  expect(tasks.flatMap(({ began }) => began).sort()).toEqual([0, 2000, 4000]);
});

it('counts the turns that a slow one cost, and does not make them up', async () => {
  const { clock, add } = line();
  const task = add((turn) => (turn === 1 ? 3500 : 10));
  await clock.advanceAsync(5500);
  expect([task.began, task.ended.mock.calls.flat()]).toEqual([
    [0, 4000, 5000],
    [3, 0, 0],
  ]);
});
