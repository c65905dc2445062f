// A value that is missing, or of another type, is null in the API.

export function numeric(value: unknown): number | null {
  return typeof value === 'number' ? value : null;
}

export function textual(value: unknown): string | null {
  return typeof value === 'string' ? value : null;
}
