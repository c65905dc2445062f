import { onTestFinished } from 'vitest';
import { run } from '../../../agent/cli/program.ts';

/** Runs `ntcip-agent` inside the test's process. */
export function startAgent(args: string[], env = {}) {
  const output = { stdout: '', stderr: '' };
  const interrupt = new AbortController();
  let announce: (text: string) => void;
  const announced = new Promise<string>((resolve) => (announce = resolve));
  const ended = run(args, {
    out: (text) => announce((output.stdout += text)),
    err: (text) => (output.stderr += text),
    env,
    signal: interrupt.signal,
  }).then((status) => ({ status, ...output }));
  const stop = () => (interrupt.abort(), ended);
  onTestFinished(async () => void (await stop()));
  /** The ports in the `listening` line. */
  const ports = async () => {
    const line = await Promise.race([announced, ended.then(({ stderr }) => Promise.reject(new Error(stderr)))]);
    return [...line.matchAll(/127\.0\.0\.1:(\d+)/g)].map((match) => Number(match[1]));
  };
  return { output, ended, stop, ports };
}
