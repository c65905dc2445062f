/**
 * Runs an action on a later turn of the event loop, as `setImmediate` does. A test runner's fake timers replace that
 * function with one that never fires, so under them a message takes its place.
 */
export function nextTurn(action: () => void): void {
  const pending = setImmediate(action);
  if (pending.constructor.name === 'Immediate') return;
  clearImmediate(pending);
  const { port1, port2 } = new MessageChannel();
  port1.addEventListener('message', () => {
    port1.close();
    action();
  });
  port1.start();
  port2.postMessage(null);
}
