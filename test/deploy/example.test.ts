import { readFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { expect, it, onTestFinished, vi } from 'vitest';
import { ntcip, scratchFolder, start } from '../support/programs.ts';

const MIB = 'deploy/example/EXAMPLE-CABINET-MIB.mib';

it("has the constants that the example's MIB gives today", async () => {
  expect((await ntcip(['mib', 'types', MIB])).stdout).toBe(readFileSync('deploy/example/cabinet-mib.ts', 'utf8'));
});

it('drives a cabinet in another process, serves its MIB, and rides out its restart', async () => {
  const folder = scratchFolder();
  const entryPoints = ['deploy/example/backend.ts', 'deploy/example/io-process.ts'];
  buildSync({
    entryPoints,
    outdir: folder,
    bundle: true,
    format: 'esm',
    platform: 'node',
    outExtension: { '.js': '.mjs' },
  });
  const run = (program, args) => {
    const started = start(program, args, { cwd: folder });
    onTestFinished(async () => void (await started.stop()));
    return started;
  };
  const cabinet = run(process.execPath, ['io-process.mjs']);
  await cabinet.prints(/listening/);
  const agent = run('ntcip-agent', [
    '--device',
    'signal',
    '--listen',
    'udp://127.0.0.1:0',
    '--backend',
    './backend.mjs',
  ]);
  const [address] = await agent.prints(/udp:\S+/);
  const shows = (name, text) =>
    vi.waitFor(async () => expect((await ntcip(['get', address, name, '--mib', MIB])).stdout).toContain(text), {
      timeout: 20_000,
      interval: 100,
    });

  await shows('cabinetDoorState.2', 'open');
  await shows('vehicleDetectorStatusGroupActive.1', '= 8');
  expect((await ntcip(['set', address, 'cabinetFanThreshold=25', '--mib', MIB])).status).toBe(0);
  await cabinet.prints(/fan on/);

  await cabinet.stop('SIGKILL');
  await shows('unitFlashStatus', 'faultMonitor');
  const restarted = run(process.execPath, ['io-process.mjs']);
  await shows('cabinetTemperature', '31 degrees Celsius');
  await agent.stop('SIGKILL');
  await restarted.prints(/flash: the agent is silent/);
});
