import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Server } from 'node:net';
import { Aedes } from 'aedes';

const LOOPBACK = '127.0.0.1';

/** An MQTT broker inside this process. */
export async function startBroker(preferredPort: number): Promise<{ url: string; close(): void }> {
  const broker = await Aedes.createBroker();
  const server = createServer(broker.handle);
  const port = await listen(server, preferredPort);
  return { url: `mqtt://${LOOPBACK}:${port}`, close: () => broker.close(() => server.close()) };
}

/** The port if it is free, and otherwise another. */
export async function freePort(preferredPort: number): Promise<number> {
  const server = createServer();
  const port = await listen(server, preferredPort);
  await once(server.close(), 'close');
  return port;
}

export async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, LOOPBACK);
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

async function listen(server: Server, preferredPort: number): Promise<number> {
  const on = (port: number): Promise<unknown> => once(server.listen(port, LOOPBACK), 'listening');
  await on(preferredPort).catch(() => on(0));
  return (server.address() as AddressInfo).port;
}
