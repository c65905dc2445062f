import type { Fleet } from '../fleet/fleet.ts';
import type { WebOptions, WebServer } from './server.ts';

export type { WebOptions, WebServer };

/** Serves the page, the HTTP API, `/metrics` and `/healthz` for a fleet. The page is large, so it loads only now. */
export async function serveWeb(fleet: Fleet, options: WebOptions): Promise<WebServer> {
  return (await import('./server.ts')).serveWeb(fleet, options);
}
