import { InputError } from '../../../../codec/errors.ts';
import type { Recent } from '../../../emulator/recent.ts';

const SINCE = /^(\d\d?)-(\d\d?)-(\d{4})(?: (\d\d?):(\d\d):(\d\d)(?:\.(\d)\d*)?)?$/;

/**
 * The log in the XML of a MAXTIME controller, which ATC-Signal-Replay downloads. Times are local, month first, to a
 * tenth of a second. Events at `since` are included, as that program rounds it down and drops repeats itself.
 */
export function ascLog(events: Recent<string>, since: string | undefined): string {
  const earliest = since ? sortable(since) : '';
  const rows = events
    .list()
    .filter(({ entry }) => entry >= earliest)
    .map(({ number, entry }) => {
      const [time, event, parameter] = entry.split(',');
      const stamp = `${time.slice(5, 10)}-${time.slice(0, 4)} ${time.slice(11, 21)}`;
      return `<Event ID="${number}" TimeStamp="${stamp}" EventTypeID="${event}" Parameter="${parameter}"/>\n`;
    });
  return `<?xml version="1.0" encoding="UTF-8"?>\n<EventResponses><EventResponse>\n${rows.join('')}</EventResponse></EventResponses>\n`;
}

/** The same time as the CSV writes it. */
function sortable(since: string): string {
  const [, month = '', day = '', year, hour = '', minute = '00', second = '00', tenth = '0'] = SINCE.exec(since) ?? [];
  const two = (digits: string): string => digits.padStart(2, '0');
  const time = `${year}-${two(month)}-${two(day)} ${two(hour)}:${minute}:${second}.${tenth}`;
  if (year && !Number.isNaN(Date.parse(`${time.replace(' ', 'T')}Z`))) return time;
  throw new InputError('bad-request', 'since must be a time like 01-05-2026 12:00:00.0, with the month first');
}
