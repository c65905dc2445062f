/** Where a message came from. */
export interface Origin {
  /** The link's address, for logs. */
  readonly link: string;
  /** Whether the link is a network address other than loopback. A serial port is not. */
  readonly exposed: boolean;
  /** The sender's IP address. A serial line has none. */
  readonly source?: string;
}

export const IN_PROCESS: Origin = { link: 'in-process', exposed: false };

/** Takes an IP address, not a name. */
export function isLoopback(address: string): boolean {
  return address === '::1' || /^(::ffff:)?127\./.test(address);
}
