export { Poller, type PollerOptions, type PollResult } from './poller.ts';
