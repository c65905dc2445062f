import { type Job, PRIORITIES, type Priority } from './exchange.ts';

/** The requests that wait for a line: by priority, then in the order they came. */
export class JobQueue {
  size = 0;
  readonly #waiting: Record<Priority, Job[]> = { operator: [], poll: [], background: [] };

  add(job: Job): void {
    this.#waiting[job.timing.priority].push(job);
    this.size++;
  }

  /** For a retry, which gives way only to a higher priority. */
  addFirst(job: Job): void {
    this.#waiting[job.timing.priority].unshift(job);
    this.size++;
  }

  jobs(): Job[] {
    return Object.values(this.#waiting).flat();
  }

  /** Passes over jobs that were aborted while they waited. */
  take(): Job | undefined {
    for (const priority of PRIORITIES) {
      const waiting = this.#waiting[priority];
      for (let job = waiting.shift(); job; job = waiting.shift()) {
        this.size--;
        if (!job.settled) return job;
      }
    }
    return undefined;
  }
}
