import { onTestFinished } from 'vitest';
import { emulate } from '../../../agent/testing/index.ts';
import { connect } from '../../../manager/client/manager.ts';

/** A device in memory, and a client that runs on its clock. */
export async function bench(kind, deviceOptions = {}, clientOptions = {}) {
  const device = await emulate(kind, { inMemory: true, ...deviceOptions });
  const { clock, transport, address } = device;
  const open = (options = {}) => {
    const client = connect(address, { clock, transport, ...options });
    onTestFinished(() => client.close());
    return client;
  };
  onTestFinished(() => device.close());
  return { device, open, client: open(clientOptions), run: <T>(work: Promise<T>) => clock.until(work) };
}

export function backupText(kind: string, ...lines: string[]) {
  return `format: ntcip-backup\nversion: 1\nkind: ${kind}\nconfiguration:\n${lines.map((line) => `  ${line}\n`).join('')}`;
}
