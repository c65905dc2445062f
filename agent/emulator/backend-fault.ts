/** How an emulated backend answers the agent: properly, by throwing, or never. */
export type BackendFault = 'none' | 'throws' | 'hangs';

export function answerWith<T>(fault: BackendFault, answer: () => T): T | Promise<T> {
  if (fault === 'throws') throw new Error('the emulated hardware has failed');
  return fault === 'hangs' ? new Promise(() => undefined) : answer();
}
