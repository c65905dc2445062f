import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { build } from 'esbuild';
import { expect, it, onTestFinished } from 'vitest';
import { RULE_NAMES } from '../../../codec/rules.ts';
import { describeNeeding, findTool, ROOT } from '../../support/needs.ts';
import { PERSONNEL_RECORD, PERSONNEL_SCHEMA } from './samples.ts';

const RULE_FOLDERS = ['oer', 'ber', 'per', 'xer', 'jer', 'gser', 'axdr'];
const BUNDLE = { absWorkingDir: ROOT, bundle: true, write: false, format: 'esm', platform: 'browser' } as const;

it.each(RULE_FOLDERS)('loads no other rule, nor the notation compiler, with codec/%s', async (folder) => {
  const { metafile } = await build({ ...BUNDLE, entryPoints: [`codec/${folder}/index.ts`], metafile: true });
  const folders = [...RULE_FOLDERS, 'asn1/notation'];
  const files = Object.keys(metafile.inputs);
  // A-XDR is defined to use BER for a type with a class in its tag.
  expect(folders.filter((name) => files.some((file) => file.startsWith(`codec/${name}/`)))).toEqual(
    folder === 'axdr' ? ['ber', 'axdr'] : [folder],
  );
});

describeNeeding(['chromium'], 'in a browser', () => {
  it('runs every rule, whether or not the page may generate code', async () => {
    const names = RULE_NAMES.filter((name) => name !== 'axdr' && name !== 'ecn');
    const contents = `
      import { compileSchema } from './codec/asn1/index.ts';
      import { loadRule } from './codec/rules.ts';
      const result = { generates: true, sizes: {}, values: [], faults: [] };
      try { new Function(''); } catch { result.generates = false; }
      const type = compileSchema(${JSON.stringify(PERSONNEL_SCHEMA)}).type('PersonnelRecord');
      const value = ${JSON.stringify(PERSONNEL_RECORD)};
      for (const name of ${JSON.stringify(names)}) {
        const codec = (await loadRule(name)).compile(type);
        result.sizes[name] = codec.encode(value).length;
        result.values.push(codec.decode(codec.encode(value)));
        try { codec.encode({ ...value, name: {} }); } catch (error) { result.faults.push(error.message); }
      }
      document.body.innerHTML = '<output></output>';
      document.body.firstChild.textContent = JSON.stringify(result);`;
    const { outputFiles } = await build({ ...BUNDLE, stdin: { contents, resolveDir: ROOT } });
    const server = createServer(({ url }, response) => {
      if (url === '/strict') response.setHeader('content-security-policy', "script-src 'self'");
      response.setHeader('content-type', url === '/app.js' ? 'text/javascript; charset=utf-8' : 'text/html');
      response.end(url === '/app.js' ? outputFiles[0].text : '<body><script type="module" src="/app.js"></script>');
    }).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const { chromium } = await import('playwright-core');
    const browser = await chromium.launch({ executablePath: findTool('chromium') });
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    for (const path of ['/open', '/strict']) {
      await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`);
      expect(JSON.parse((await page.textContent('output'))!)).toMatchObject({
        generates: path === '/open',
        sizes: { uper: 84, per: 94, oer: 95, ber: 136 },
        values: names.map(() => PERSONNEL_RECORD),
        faults: names.map(() => 'name: givenName is missing'),
      });
    }
  });
});
