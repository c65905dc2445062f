import { request as httpRequest, type IncomingHttpHeaders } from 'node:http';
import { onTestFinished } from 'vitest';
import { emulate, MemoryNetwork, VirtualClock } from '../../../agent/testing/index.ts';
import { Fleet, type FleetOptions } from '../../../manager/fleet/fleet.ts';
import type { DeviceSettings } from '../../../manager/fleet/model.ts';
import { serveWeb, type WebOptions } from '../../../manager/web/server.ts';

export const TOKEN = 'an-operator-token-for-tests';
export const OPERATOR = { authorization: `Bearer ${TOKEN}` };

interface TownOptions extends Partial<WebOptions>, Pick<FleetOptions, 'history'> {
  readonly clock?: VirtualClock;
  readonly signalAddress?: string;
}

/** A signal, a sign and a weather station in memory, polled by a fleet that is served on loopback. */
export async function town(options: TownOptions = {}) {
  const { clock = new VirtualClock(), history, signalAddress, ...rest } = options;
  const site = { clock, inMemory: new MemoryNetwork() };
  const signal = await emulate('signal', { ...site, address: signalAddress });
  const sign = await emulate('sign', site);
  const weather = await emulate('weather', site);
  const near = (north: number) => ({ latitude: 45 + north / 100, longitude: -93 });
  const inventory: DeviceSettings[] = [
    { name: 'Main/1st', kind: 'signal', address: signal.address, community: 'administrator', coordinates: near(0) },
    { name: 'sign', kind: 'sign', address: sign.address, description: 'Ring road', coordinates: near(1) },
    { name: 'bridge', kind: 'weather', address: weather.address },
  ];
  const fleet = new Fleet(inventory, { clock, transport: site.inMemory, history });
  const logged: string[] = [];
  const note = (fields: object, message: string) => void logged.push(`${message} ${JSON.stringify(fields)}`);
  const log = { debug: note, info: note, warn: note, error: note };
  const web = await serveWeb(fleet, { address: '127.0.0.1:0', log, ...rest });
  const close = async () => {
    await web.close();
    await clock.until(fleet.close());
    for (const device of [signal, sign, weather]) await device.close();
  };
  onTestFinished(close);
  await clock.until(fleet.pollOnce());
  fleet.start();
  await clock.advanceAsync(2000);

  const call = (path: string, headers: Record<string, string> = {}, body?: string) =>
    ask(web.url + path, headers, body);
  const post = (name: string, command: unknown, headers: Record<string, string> = OPERATOR) =>
    call(`api/devices/${name}/commands`, { 'content-type': 'application/json', ...headers }, JSON.stringify(command));
  /** Lets time pass until a request that waits for a slow line is answered. */
  const during = async <T>(work: Promise<T>) => {
    let done = false;
    const end = () => (done = true);
    work.then(end, end);
    while (!done) await clock.advanceAsync(20);
    return work;
  };
  return { clock, signal, sign, weather, inventory, fleet, web, logged, call, post, during, close };
}

export const SIGNAL = 'api/devices/Main%2F1st';

/** `fetch` would not send a Host of our choosing. */
function ask(url: string, headers: Record<string, string>, body?: string) {
  return new Promise<{
    status?: number;
    headers: IncomingHttpHeaders;
    text: string;
    json: ReturnType<typeof JSON.parse>;
  }>((resolve, reject) => {
    const request = httpRequest(
      url,
      { headers, method: body === undefined ? 'GET' : 'POST', agent: false },
      async (response) => {
        const text = Buffer.concat(await response.toArray()).toString();
        const json = response.headers['content-type']?.includes('json') ? JSON.parse(text) : undefined;
        resolve({ status: response.statusCode, headers: response.headers, text, json });
      },
    );
    request.on('error', reject).end(body);
  });
}
