import { type BigIntStats, statSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { Clock } from '../../../host/time/clock.ts';

const LOOK_EVERY_MS = 1000;

/**
 * Tells when files differ from what was last read. It asks for their times and sizes, since a system's own notices do
 * not cross network shares or a container's mounts, and stop when an editor saves by renaming.
 */
export class FileWatch {
  readonly #read = new Map<string, string>();

  /** To be called just before each read, so that a change during the read is seen too. */
  readonly reading = (file: string): void => {
    try {
      this.#read.set(file, stampOf(statSync(file, { bigint: true })));
    } catch {
      this.#read.set(file, '');
    }
  };

  forget(): void {
    this.#read.clear();
  }

  /** Runs until the signal aborts. A change must stand for one more look, so that half a save is not taken for it. */
  async run(clock: Clock, signal: AbortSignal, onChange: () => Promise<void>): Promise<void> {
    for (let last = ''; ;) {
      await clock.sleep(LOOK_EVERY_MS, signal).catch(() => undefined);
      const changes = await this.#changes();
      if (signal.aborted) return;
      if (changes !== '' && changes === last) await onChange();
      last = changes;
    }
  }

  async #changes(): Promise<string> {
    let changes = '';
    for (const [file, read] of [...this.#read]) {
      const now = await stat(file, { bigint: true }).then(stampOf, () => '');
      if (now !== read) changes += `${file} ${now}\n`;
    }
    return changes;
  }
}

/** A pipe cannot be read a second time, so it counts as absent. */
function stampOf(stats: BigIntStats): string {
  return stats.isFile() ? [stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join() : '';
}
