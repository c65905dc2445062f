/** The service said no, or could not be reached (status 0). */
export class ServiceError extends Error {
  readonly status: number;
  readonly code: string | undefined;

  constructor(status: number, message: string, code?: string) {
    super(message);
    this.status = status;
    this.code = code;
  }
}

const TIMEOUT_MS = 60_000;

/** The operator's token lasts as long as the tab. Only one that cannot write outlives it. */
export const tokens = {
  get current(): string | null {
    return sessionStorage.getItem('ntcip.token') ?? localStorage.getItem('ntcip.token');
  },
  keep(token: string, lasting: boolean): void {
    (lasting ? localStorage : sessionStorage).setItem('ntcip.token', token);
  },
  forget(): void {
    for (const storage of [sessionStorage, localStorage]) storage.removeItem('ntcip.token');
  },
};

interface Options {
  readonly signal?: AbortSignal;
  readonly token?: string | null;
  readonly body?: object;
}

/** Paths are relative, so that the page works under any prefix of a proxy. */
export async function request(path: string, options: Options = {}): Promise<Response> {
  const { signal = AbortSignal.timeout(TIMEOUT_MS), token = tokens.current, body } = options;
  const headers = {
    ...(token && { authorization: `Bearer ${token}` }),
    ...(body && { 'content-type': 'application/json' }),
  };
  const init = { signal, headers, method: body ? 'POST' : 'GET', body: body && JSON.stringify(body) };
  const response = await fetch(`api/${path}`, init).catch(() => {
    throw new ServiceError(0, 'the service did not answer');
  });
  if (response.ok) return response;
  const { error, code } = (await response.json().catch(() => ({}))) as { error?: string; code?: string };
  throw new ServiceError(response.status, error ?? `the service answered ${response.status}`, code);
}

export async function getJson<T>(path: string, options?: Options): Promise<T> {
  return (await (await request(path, options)).json()) as T;
}

export function devicePath(name: string, part = '', query?: Record<string, string>): string {
  return `devices/${encodeURIComponent(name)}${part && `/${part}`}${query ? `?${new URLSearchParams(query)}` : ''}`;
}
