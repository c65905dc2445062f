import { messageOf } from '../../codec/errors.ts';
import { Programs } from './programs.ts';

// `npm start`: an emulated intersection in one process, watched from another.

const programs = new Programs(new URL('../..', import.meta.url));
// Ctrl-C reaches the children by itself; a signal to this process alone does not.
process.on('SIGINT', () => setTimeout(() => void programs.stop(), 500).unref());
process.on('SIGTERM', () => void programs.stop());

try {
  const [address] = await programs.agent('signal');
  process.exitCode = await programs.ntcip(['watch', address, ...process.argv.slice(2)]);
} catch (error) {
  process.stderr.write(`${messageOf(error)}\n`);
  process.exitCode = 1;
} finally {
  await programs.stop();
}
