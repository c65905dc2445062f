import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { codeOf, InputError, messageOf, NtcipError } from '../../codec/errors.ts';
import { type Address, linkName, parseAddress } from '../../codec/ntcip/address.ts';

const TRAP_PORT = 162;

const REASONS: Readonly<Record<string, string>> = {
  EACCES: 'a port below 1024 needs privileges; choose another, such as 1162',
  EADDRINUSE: 'another program has that port',
  EADDRNOTAVAIL: 'this host has no such address',
  ENOTFOUND: 'there is no such host',
};

/** As `parseAddress`, but UDP's port is 162 unless told, and a port alone means every interface. */
export function parseTrapAddress(text: string): Address {
  const address = parseAddress(text.trim().replace(/^(?:udp:\/\/)?:?(\d+)$/i, '0.0.0.0:$1'));
  return address.scheme === 'udp' && !/:\d+\/?$/.test(text.trim().replace(/^\d+$/, ':$&'))
    ? { ...address, port: TRAP_PORT }
    : address;
}

/** Returns the socket with the address that it got. */
export async function bindTrapSocket(text: string): Promise<{ socket: Socket; address: string }> {
  const address = parseTrapAddress(text);
  if (address.scheme !== 'udp') throw new InputError('bad-address', `traps are received on UDP, not ${address.scheme}`);
  const socket = createSocket(address.host.includes(':') ? 'udp6' : 'udp4');
  try {
    await once(socket.bind(address.port, address.host), 'listening');
  } catch (cause) {
    socket.close();
    const reason = REASONS[codeOf(cause) ?? ''] ?? messageOf(cause);
    throw new NtcipError('cannot-listen', `cannot listen on ${linkName(address)}: ${reason}`, {}, { cause });
  }
  return { socket, address: linkName({ ...address, port: socket.address().port }) };
}
