/** Where a fault lies. Each layer fills in what it knows. */
export interface Place {
  /** An object name with its instance. */
  readonly object?: string;
  /** A dotted field path inside a value. */
  readonly path?: string;
  /** A byte offset from the start of the input. */
  readonly offset?: number;
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

/** Every error that the kit raises on purpose. Match on `code`, which is stable; the message is for people. */
export class NtcipError extends Error {
  override name = 'NtcipError';
  readonly code: string;
  /** The message without its place. */
  readonly reason: string;
  readonly place: Place;

  constructor(code: string, reason: string, place: Place = {}, options?: ErrorOptions) {
    super(locate(reason, place), options);
    this.code = code;
    this.reason = reason;
    this.place = place;
  }
}

/** The caller's own argument, file or bytes are at fault, not a device. The programs exit with status 2. */
export class InputError extends NtcipError {
  override name = 'InputError';
}

/** Puts a place round a message: `file:line:column: object: path: reason (at offset n)`. */
export function locate(reason: string, { object, path, offset, file, line, column }: Place): string {
  const position = [file ?? (line === undefined ? undefined : 'line'), line, column].filter((p) => p !== undefined);
  const source = position.join(':').replace(/^line:/, 'line ');
  const text = [source, object, path, reason].filter((part) => part).join(': ');
  return offset === undefined ? text : `${text} (at offset ${offset})`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of one of our errors or of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
