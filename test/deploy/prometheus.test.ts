import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { parse, parseAllDocuments, stringify } from 'yaml';
import { emulate } from '../../agent/testing/index.ts';
import { describeNeeding, ROOT } from '../support/needs.ts';
import { freePort, runProgram, scratchFolder, start } from '../support/programs.ts';

const TOKEN = 'the-operators-own-token';
const PATIENCE = { timeout: 40_000, interval: 200 };
const sample = (name: string) => readFileSync(join(ROOT, 'deploy/fleet', name), 'utf8');

function running(...args: Parameters<typeof start>) {
  const program = start(...args);
  onTestFinished(async () => void (await program.stop('SIGKILL')));
  return program;
}

function composeArguments(): string[] {
  const { name, services } = parse(sample('compose.yaml'), { merge: true });
  return Object.values<{ command: string }>(services)
    .filter(({ command }) => typeof command === 'string')
    .flatMap(({ command }) => command.replaceAll('${COMPOSE_PROJECT_NAME}', name).split(' '));
}

function kubernetesArguments(): string[] {
  const [{ args, env }] = parseAllDocuments(sample('statefulset.yaml'))[1].toJS().spec.template.spec.containers;
  const fields = { 'metadata.name': 'ntcip-fleet-1', 'metadata.namespace': 'roads' };
  const valueOf = (name: string) => fields[env.find((each) => each.name === name).valueFrom?.fieldRef.fieldPath];
  return args.flatMap((arg) => arg.replace(/\$\((\w+)\)/g, (_, name) => valueOf(name)).split('='));
}

/** The options of a sample that need no broker, volume or other shard. */
const portable = (args: string[]) =>
  args.flatMap((arg, i) => (arg === '--http-host' ? [arg, args[i + 1]] : arg === '--watch' ? [arg] : []));

/** Stands in for the containers' DNS: whatever name is asked for, the request goes to this port with its Host intact. */
async function proxyTo(port: number) {
  const server = createServer(({ url, headers }, response) => {
    request({ host: '127.0.0.1', port, path: new URL(url).pathname, headers }, (answer) => {
      answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    })
      .on('error', () => response.destroy())
      .end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

describeNeeding(['promtool'], 'the alert rules', () => {
  it.each([
    ['check', 'deploy/fleet/alerts.yml'],
    ['test', 'test/deploy/alerts.test.yml'],
  ])('pass promtool %s', async (command, file) => {
    expect(await runProgram('promtool', [command, 'rules', file], { cwd: ROOT })).toMatchObject({ status: 0 });
  });
});

describeNeeding(['prometheus'], 'Prometheus', () => {
  it("scrapes the fleet on loopback, and with the reader's token by the names of the sample deployments", async () => {
    const folder = scratchFolder();
    const device = await emulate('signal');
    onTestFinished(() => device.close());
    const inventory = join(folder, 'inventory.csv');
    writeFileSync(inventory, `name,address,device\nMain & 1st,${device.address},signal\n`);
    const [open, guarded, own] = await Promise.all([freePort('tcp'), freePort('tcp'), freePort('tcp')]);

    const [compose] = parse(sample('prometheus.yml')).scrape_configs;
    const named = { ...compose, proxy_url: await proxyTo(guarded) };
    const at = (...targets: string[]) => ({ static_configs: [{ targets }] });
    const cluster = ['ntcip-fleet', 'ntcip-fleet-1.ntcip-fleet'].flatMap((name) =>
      ['', '.roads', '.roads.svc', '.roads.svc.cluster.local'].map((domain) => `${name}${domain}:8080`),
    );
    const jobs = {
      loopback: at(`127.0.0.1:${open}`),
      compose: named,
      container: { ...named, ...at('ntcip-fleet-shard-1-1:8080') },
      kubernetes: { ...named, ...at(...cluster) },
      stranger: { ...named, ...at('other.example:8080') },
      tokenless: { ...named, ...at('shard-1:8080'), authorization: undefined },
    };
    // All come from one address, so any faster and the rate limit would turn some away.
    const scrapes = Object.entries(jobs).map(([name, job]) => ({ ...job, job_name: name, scrape_interval: '4s' }));
    writeFileSync(join(folder, 'prometheus.yml'), stringify({ scrape_configs: scrapes }));
    const address = `127.0.0.1:${own}`;
    const flags = ['--config.file=prometheus.yml', '--storage.tsdb.path=data', `--web.listen-address=${address}`];
    const tokenFile = join(folder, 'ntcip-reader-token');
    writeFileSync(tokenFile, '');
    // Prometheus waits five seconds before it looks for targets, so the fleets start meanwhile.
    const prometheus = running('prometheus', [...flags, '--scrape.discovery-reload-interval=200ms'], { cwd: folder });
    const fleet = (port: number, args: string[], token = '') => {
      const env = { NTCIP_HTTP_TOKEN: token };
      return running('ntcip', ['fleet', inventory, '--http', `127.0.0.1:${port}`, ...args], { env }).prints(
        /http:\/\//,
      );
    };
    await Promise.all([
      prometheus.prints(/Server is ready/),
      fleet(open, []),
      fleet(guarded, portable([...composeArguments(), ...kubernetesArguments()]), TOKEN),
    ]);
    const get = async (url: string, headers = {}) => JSON.parse(await (await fetch(url, { headers })).text());
    const session = await get(`http://127.0.0.1:${guarded}/api/session`, { authorization: `Bearer ${TOKEN}` });
    writeFileSync(tokenFile, `${session.readerToken}\n`);
    const api = async (path: string) => (await get(`http://${address}/api/v1/${path}`)).data;

    const online = encodeURIComponent('count by (job) (ntcip_devices{state="online"} == 1)');
    const counts = async () =>
      Object.fromEntries(
        (await api(`query?query=${online}`)).result.map(({ metric, value }) => [metric.job, +value[1]]),
      );
    await expect.poll(counts, PATIENCE).toEqual({ loopback: 1, compose: 3, container: 1, kubernetes: 8 });
    const errors = async () =>
      Object.fromEntries((await api('targets')).activeTargets.map((each) => [each.scrapePool, each.lastError]));
    await expect
      .poll(errors, PATIENCE)
      .toMatchObject({ stranger: expect.stringContaining('403'), tokenless: expect.stringContaining('401') });
  });
});
