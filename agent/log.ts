/** Where the agent reports what an operator should know. `console` and a pino logger both fit. */
export interface Log {
  info(message: string): void;
  warn(message: string): void;
  error(message: string): void;
}

const ignore = (): void => undefined;

export const SILENT: Log = { info: ignore, warn: ignore, error: ignore };
