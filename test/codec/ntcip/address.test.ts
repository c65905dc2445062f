import { expect, it } from 'vitest';
import { formatAddress, parseAddress } from '../../../codec/ntcip/index.ts';

it.each([
  ['192.0.2.1', 'udp://192.0.2.1:161'],
  [' Cabinet-4.example:501 ', 'udp://cabinet-4.example:501'],
  ['UDP://[::1]/', 'udp://[::1]:161'],
  ['tcp://[fe80::1%eth0]:0', 'tcp://[fe80::1%eth0]:0'],
  ['serial:///dev/ttyS1?drop=5', 'serial:///dev/ttyS1?baud=9600&drop=5'],
  ['serial://COM3?Drop=300&layout=c&baud=1200&parity=even', 'serial://COM3?baud=1200&drop=300&layout=c&parity=even'],
  ...['COM3', 'com3:', 'serial://com3', 'serial:///COM3', 'serial://COM3/', '\\\\.\\COM3', 'serial:////./COM3'].map(
    (port) => [`${port}?drop=5`, 'serial://COM3?baud=9600&drop=5'],
  ),
  ['COM12?baud=1200,drop=5,rts=off,dtr=off', 'serial://COM12?baud=1200&drop=5&dtr=off&rts=off'],
  ['serial://com3?drop=5&dtr=on&rts=on', 'serial://COM3?baud=9600&drop=5'],
  ['serial:///run/com3?drop=5', 'serial:///run/com3?baud=9600&drop=5'],
  ['serial://./com3?drop=5', 'serial://./com3?baud=9600&drop=5'],
  ['com3:161', 'udp://com3:161'],
  ['com3.example', 'udp://com3.example:161'],
  ['udp://COM3', 'udp://com3:161'],
  ['pmpp+udp://ts:4001?group=63', 'pmpp+udp://ts:4001?group=all'],
  ['pmpp+tcp://ts:4001?dial=yes&drop=1&baud=1200', 'pmpp+tcp://ts:4001?baud=1200&drop=1&dial=yes'],
])('reads %j as %s', (text, plain) => {
  expect(formatAddress(parseAddress(text))).toBe(plain);
  expect(parseAddress(plain)).toEqual(parseAddress(text));
});

it.each([
  ['', /expected host/],
  ['::1', /brackets/],
  ['host:65536', /0 to 65535/],
  ['192.168.001.010', /leading zeros/],
  ['http://host', /no scheme http/],
  ['/dev/ttyS1', /like serial:/],
  ['/dev/ttyS1?baud=9600&drop=5', /like serial:/],
  ['udp://host?drop=1', /use pmpp\+udp/],
  ['pmpp+tcp://host?drop=1', /no standard port/],
  ['serial:///dev/ttyS1', /which station/],
  ['serial:///dev/ttyS1?drop=0', /1 to 8191/],
  ['serial:///dev/ttyS1?drop=1&drop=2', /twice/],
  ['serial:///dev/ttyS1?drop=1&bauds=1', /no option "bauds"/],
  ['COM3', /which station/],
  ['COM3?drop=1&flow=rtscts&rts=off', /drives RTS/],
  ['pmpp+tcp://ts:4001?drop=1&dtr=off', /no option "dtr"/],
  ['udp://secret@host', /"udp:\/\/…@host"/],
])('refuses %j', (text, reason) => {
  expect(() => parseAddress(text)).toThrow(reason);
});
