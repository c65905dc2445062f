import { writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { connectAsync, type IClientOptions } from 'mqtt';
import { onTestFinished, vi } from 'vitest';
import { findTool } from '../../support/needs.ts';
import { freePort, scratchFolder, start } from '../../support/programs.ts';

export const eventually = <T>(check: () => T) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

/** A mosquitto of the test's own, on loopback. */
export async function mosquitto(settings = 'allow_anonymous true', wantedPort?: number) {
  const port = wantedPort ?? (await freePort('tcp'));
  const file = join(scratchFolder(), 'mosquitto.conf');
  writeFileSync(file, `user ${userInfo().username}\nset_tcp_nodelay true\nlistener ${port} 127.0.0.1\n${settings}\n`);
  const broker = start(findTool('mosquitto')!, ['-c', file]);
  onTestFinished(async () => void (await broker.stop()));
  await broker.prints(/ running/);
  return { port, url: `mqtt://127.0.0.1:${port}`, stop: () => broker.stop() };
}

/** A subscriber to everything. */
export async function observer(url: string, options: IClientOptions = {}) {
  const client = await connectAsync(url, { reconnectPeriod: 0, ...options });
  onTestFinished(() => client.endAsync(true));
  const seen: { topic: string; retained: boolean; text: string }[] = [];
  client.on('message', (topic, payload, { retain }) =>
    seen.push({ topic, retained: retain, text: payload.toString() }),
  );
  await client.subscribeAsync('#', { qos: 1 });
  const on = (topic: string) => seen.filter((each) => each.topic === topic).map(({ text }) => text && JSON.parse(text));
  return { client, seen, on };
}
