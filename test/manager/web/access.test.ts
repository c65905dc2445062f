import { describe, expect, it } from 'vitest';
import { Fleet } from '../../../manager/fleet/fleet.ts';
import { Access } from '../../../manager/web/access.ts';
import { serveWeb } from '../../../manager/web/server.ts';
import { OPERATOR, SIGNAL, TOKEN, town } from './town.ts';

const WRITE = { set: { 'phaseMinimumGreen.2': 21 } };

describe('starting', () => {
  it.each(['0.0.0.0', '::', '192.0.2.1', 'tmc.example', '127.example'])('needs a token for %s', (host) => {
    expect(() => new Access(host, [], undefined)).toThrow(/needs a token/);
    expect(new Access(host, [], TOKEN).callerOf({}).role).toBe('none');
  });

  it.each([
    [{ address: 'localhost' }, 'bad-address'],
    [{ address: '127.0.0.1:70000' }, 'bad-address'],
    [{ token: 'short' }, 'bad-token'],
    [{ token: '' }, 'bad-token'],
    [{ hosts: ['tmc.example'] }, 'no-token'],
    [{ hosts: ['https://tmc.example/'], token: TOKEN }, 'bad-host'],
  ])('refuses %j', async (options, code) => {
    const serving = serveWeb(new Fleet([]), { address: '127.0.0.1:0', ...options });
    await expect(serving).rejects.toMatchObject({ name: 'InputError', code });
  });

  it('takes a bare port as loopback, and says when a port is in use', async () => {
    const { fleet, web } = await town({ address: '0' });
    expect(web.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
    await expect(serveWeb(fleet, { address: web.url })).rejects.toThrow('the port is in use');
  });
});

describe('tokens', () => {
  it('reads but never writes without one', async () => {
    const { call, post, signal } = await town();
    expect((await call(SIGNAL)).status).toBe(200);
    expect(await post('Main%2F1st', WRITE)).toMatchObject({ status: 403, json: { code: 'read-only' } });
    expect(signal.get('phaseMinimumGreen.2')).not.toBe(21);
  });

  it("writes only with the operator's, and keeps it out of the log", async () => {
    const { call, post, signal, logged } = await town({ token: TOKEN });
    const reader = { authorization: `Bearer ${(await call('api/session', OPERATOR)).json.readerToken}` };
    expect((await call('api/session', reader)).json).toEqual({ api: 1, role: 'reader', writable: true });
    for (const headers of [{}, reader, { authorization: `Bearer ${TOKEN}x` }] as Record<string, string>[]) {
      expect((await post('Main%2F1st', WRITE, headers)).status).toBe(401);
    }
    expect(signal.get('phaseMinimumGreen.2')).not.toBe(21);
    expect(await post('Main%2F1st', WRITE)).toMatchObject({ status: 200, json: { outcome: 'done' } });
    expect(signal.get('phaseMinimumGreen.2')).toBe(21);
    expect(logged.join()).toContain('HTTP requests were refused');
    expect(logged.join()).not.toContain(TOKEN);
  });

  it('guards all data of a service that others can reach', async () => {
    const { call } = await town({ token: TOKEN, hosts: ['tmc.example'] });
    const parts = ['', '/events', '/trail', '/rings', '/face', '/preview', '/objects'].map((part) => SIGNAL + part);
    const api = ['devices', 'statistics', 'stream', 'events', 'mib', 'mib/names'].map((part) => `api/${part}`);
    for (const path of ['metrics', ...api, ...parts]) expect([path, (await call(path)).status]).toEqual([path, 401]);
    for (const path of ['', 'page.js', 'healthz']) expect((await call(path)).status).toBe(200);
    expect((await call(SIGNAL, OPERATOR)).status).toBe(200);
  });

  it('slows down wrong tokens, and then tells nothing of the next', async () => {
    const { call, clock } = await town({ token: TOKEN });
    for (let i = 0; i < 4; i++) expect((await call('api/session', { authorization: 'Bearer typo' })).status).toBe(401);
    expect(await call('api/session', OPERATOR)).toMatchObject({ status: 429, headers: { 'retry-after': '1' } });
    await clock.advanceAsync(1000);
    expect((await call('api/session', OPERATOR)).json.role).toBe('operator');
  });
});

describe('hosts and origins', () => {
  it('answers only to its own', async () => {
    const { call, web } = await town({ token: TOKEN, hosts: ['TMC.example'] });
    const cases: [Record<string, string>, number][] = [
      [{ host: 'localhost:8080' }, 200],
      [{ host: '[::1]:8080' }, 200],
      [{ host: 'tmc.example', origin: 'https://tmc.example' }, 200],
      [{ origin: 'https://tmc.example' }, 200],
      [{ origin: new URL(web.url).origin }, 200],
      [{ host: 'other.example' }, 403],
      [{ host: 'localhost.other.example' }, 403],
      [{ host: 'other.example', origin: 'http://other.example' }, 403],
      [{ origin: 'http://other.example' }, 403],
      [{ origin: 'http://127.0.0.1:1' }, 403],
      [{ origin: 'null' }, 403],
      [{ 'sec-fetch-site': 'cross-site' }, 403],
    ];
    for (const [headers, status] of cases) {
      expect([headers, (await call(SIGNAL, { ...OPERATOR, ...headers })).status]).toEqual([headers, status]);
    }
    expect((await call('', { 'sec-fetch-site': 'cross-site' })).status).toBe(200);
  });

  it('sends a strict policy with the page, and lets a browser keep it', async () => {
    const { call } = await town();
    const { headers } = await call('');
    expect(headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
    expect((await call('', { 'if-none-match': headers.etag! })).status).toBe(304);
  });
});

describe('bad requests', () => {
  it('names the fault', async () => {
    const { call, post } = await town({ token: TOKEN });
    const json = { ...OPERATOR, 'content-type': 'application/json' };
    const answers = [
      await call('nothing'),
      await call('api/devices/nobody'),
      await call('api/devices/%E0'),
      await call(`${SIGNAL}/commands`),
      await call(`${SIGNAL}/face`),
      await call(`${SIGNAL}/objects`),
      await call(`${SIGNAL}/objects?node=phaseMinimumGren`),
      await call(`${SIGNAL}/commands`, OPERATOR, '{}'),
      await call(`${SIGNAL}/commands`, json, '{'),
      await post('sign', { show: 'A'.repeat(66_000) }),
      await post('sign', { blank: true, show: 'A' }),
      await post('bridge', { blank: true }),
    ];
    expect(answers.map(({ status, json }) => `${status} ${json.code}`)).toEqual([
      '404 not-found',
      '404 no-such-device',
      '400 bad-path',
      '405 bad-method',
      '404 not-a-sign',
      '400 bad-query',
      '400 unknown-object',
      '415 not-json',
      '400 bad-json',
      '413 too-large',
      '400 bad-command',
      '422 not-a-sign',
    ]);
  });
});
