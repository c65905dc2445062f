export { type Link, listen, type ListenOptions } from './listen.ts';
export { PmppLine } from './pmpp-line.ts';
