import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { Aedes } from 'aedes';
import { connectAsync } from 'mqtt';
import { type Kit, until } from '../kit.ts';
import { runTown } from '../town.ts';
import { fieldsOf } from './fields.ts';

const TOKEN = 'a-token-of-some-length';
const ROUTES = [
  ...['/', '/healthz', '/metrics', '/api/session', '/api/statistics', '/api/devices', '/api/events', '/api/stream'],
  ...['/api/mib?node=phaseWalk', '/api/mib?node=phaseEntry', '/api/mib/names?search=walk'],
  ...['', '/events', '/trail?since=0', '/rings', '/objects?node=phaseTable'].map((end) => `/api/devices/signal${end}`),
  ...['', '/face', '/preview?multi=HI'].map((end) => `/api/devices/sign${end}`),
  ...['/api/devices/weather', '/api/devices/weather/trail?since=0', '/api/devices/silent%2F1', '/api/devices/nobody'],
];

/** The routes, metrics and topics of a running fleet, with the fields of their JSON. */
export async function service(kit: Kit, scratch: string) {
  const facts: string[] = [];
  const broker = await Aedes.createBroker();
  const server = createServer((socket) => broker.handle(socket.setNoDelay())).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const observer = await connectAsync(url);
  const latest = new Map<string, Record<string, unknown>>();
  observer.on('message', (topic, payload) => {
    if (payload.length === 0 || topic.endsWith('/command')) return;
    latest.set(topic, JSON.parse(payload.toString()));
    facts.push(...fieldsOf(`MQTT ${topic}`, latest.get(topic)));
  });
  await observer.subscribeAsync('ntcip/#', { qos: 1 });
  // Retained messages are how a late subscriber learns the state.
  broker.on('publish', ({ topic, retain }) => retain && facts.push(`MQTT ${topic} is retained`));

  async function command(id: string, body: object) {
    const times = { issued: new Date().toISOString(), expires: new Date(Date.now() + 60_000).toISOString() };
    observer.publish('ntcip/devices/sign/command', JSON.stringify({ version: 1, id, by: 'me', ...times, ...body }));
    await until('the result of a command', () => latest.get('ntcip/devices/sign/result')?.id === id);
    facts.push(`MQTT command ${Object.keys(body)} is ${latest.get('ntcip/devices/sign/result')!.outcome}`);
    latest.delete('ntcip/devices/sign/result');
  }

  try {
    await runTown(kit, join(scratch, 'town.db'), async (fleet) => {
      const mqtt = await kit.manager.publishToMqtt(fleet, { url, allow: ['show', 'blank', 'sysName'] });
      const web = await kit.manager.serveWeb(fleet, { address: '127.0.0.1:0', token: TOKEN });
      await until('the broker', () => latest.has('ntcip/fleet/1-of-1/status'));
      return {
        async look() {
          for (const route of ROUTES) facts.push(...(await ask(web.url, route)));
          for (const body of [{ set: { sysName: 'A' } }, { show: 'HI', minutes: 5, priority: 200 }, { blank: true }]) {
            facts.push(...(await ask(web.url, '/api/devices/sign/commands', body)));
            await command(`job-${Object.keys(body)}`, body);
          }
          await command('job-blank', { blank: true });
          await command('job-bad', { unknown: 1 });
          facts.push(...(await ask(web.url, '/api/devices/signal/commands', { blank: true })));
        },
        async close() {
          await web.close();
          await mqtt.close();
        },
      };
    });
    await until('the last status', () => latest.get('ntcip/fleet/1-of-1/status')?.state !== 'online');
  } finally {
    await observer.endAsync(true);
    await new Promise((resolve) => broker.close(() => server.close(resolve)));
  }
  return facts;
}

async function ask(base: string, route: string, body?: object) {
  const response = await fetch(new URL(route, base), {
    method: body ? 'POST' : 'GET',
    headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(30_000),
  });
  const where = body ? `POST ${route} ${Object.keys(body)}` : `GET ${route}`;
  const type = response.headers.get('content-type')?.split(';')[0];
  const facts = [`${where} answers ${response.status} ${type}`];
  if (type === 'application/json') return [...facts, ...fieldsOf(where, await response.json())];
  if (type === 'text/event-stream') return [...facts, ...(await events(where, response))];
  const text = await response.text();
  for (const [, name, sort] of text.matchAll(/^# TYPE (ntcip_\w+) (\w+)/gm)) facts.push(`metric ${name} ${sort}`);
  for (const [, name, labels] of text.matchAll(/^(ntcip_\w+)\{(.*)\}/gm)) {
    for (const [, label] of labels.matchAll(/(\w+)="/g)) facts.push(`metric ${name}{${label}}`);
  }
  return facts;
}

/** The snapshot whole. What a delta holds depends on the moment, so only its name counts. */
async function events(where: string, response: Response) {
  let text = '';
  for await (const chunk of response.body!.pipeThrough(new TextDecoderStream())) {
    if (/^event: delta$/m.test((text += chunk))) break;
  }
  const snapshot = JSON.parse(/^event: snapshot\n(?:.+\n)*?data: (.*)/m.exec(text)?.[1] ?? 'null');
  return [...fieldsOf(`${where} snapshot`, snapshot), `${where} delta`];
}
