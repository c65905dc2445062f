import { InputError } from '../../codec/errors.ts';

/** None is a top-level domain. */
const FILE =
  /\.(ya?ml|json|txt|bak|backup|[ct]sv|xlsx?|ods|snmprec|snmpwalk|walk|mib|pcap(ng)?|cap|db|sqlite|log|html?|xml|png|bin|cfg|conf|ini)$/i;
const PATH = /^(\.{1,2}|~|[a-z]:)?[/\\]/i;
const SERIAL_PORT =
  /^(?:\/?dev\/)?(tty(?:S|USB|ACM|AMA|O|mxc|XRUSB)\d+|(?:cu|tty)\.(?:usb|SLAB|wch|serial)[\w.-]*|rfcomm\d+)(\?.*)?$/i;
const COM_PORT = /^[\\/.]*com\d/i;

/** Whether an argument is a file's name, be there such a file or not. A scheme, as in `udp://`, makes any word an address. */
export function namesFile(word: string): boolean {
  if (word.includes('://') || /^\/dev\//.test(word) || (COM_PORT.test(word) && !FILE.test(word))) return false;
  return FILE.test(word) || PATH.test(word);
}

/** A look-up of such a word takes seconds, tells a name server of it, and ends in an error that misleads. */
export function refuseNonHost(given: string): void {
  const word = given.trim();
  const advice = adviceOn(word);
  if (advice) throw new InputError('bad-address', `bad address ${JSON.stringify(word.slice(0, 200))}: ${advice}`);
}

function adviceOn(word: string): string | undefined {
  // What stands before an @ may be a community name, which the address's own error hides.
  if (word.includes('@')) return undefined;
  const [, port, options = '?baud=9600&drop=1'] = SERIAL_PORT.exec(word) ?? [];
  if (port) return `this is a serial port; write it like serial:///dev/${port}${options}`;
  if (/^:?\d{1,5}$/.test(word))
    return `this is a port; put the host before it, like 192.0.2.10:${word.replace(':', '')}`;
  if (namesFile(word)) return "this is a file's name, and a device's address belongs here";
  // No host's name ends in a number (RFC 1123 2.1).
  if (/^[a-z][\w-]*(\.\d[\d,-]*)+(=|$)/i.test(word))
    return "this is an object, and the device's address comes before it";
  return undefined;
}
