import { InputError } from '../../../../codec/errors.ts';
import { MultiError, pointAt } from '../../../../codec/multi/errors.ts';

export const MULTI_HELP = "the message in MULTI, such as 'ROAD WORK[nl]NEXT 2 MILES'; a real newline is [nl]";

/** Line ends at the very end are left over from a file or a shell, and start no line. */
export function multiText(typed: string): string {
  const lines = typed.split(/\r\n?|\n/);
  return lines.slice(0, lines.findLastIndex((line) => line !== '') + 1).join('[nl]');
}

/** Does the work, and on a fault in the MULTI text points at the place. */
export async function pointingInto<T>(multi: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof MultiError)) throw error;
    const { reason, fault, position } = error;
    throw new InputError(
      fault,
      `${reason} (${fault}), at position ${position}\n${pointAt(multi, position)}`,
      {},
      { cause: error },
    );
  }
}
