import { KIND_COMMANDS } from '../../kinds/commands.ts';
import type { CommandEntry } from '../../terminal/command.ts';

/** In the order of `ntcip --help`. */
export const COMMANDS: readonly CommandEntry[] = [
  { name: 'status', summary: 'show what a device is doing, and its alarms', load: () => import('./status.ts') },
  { name: 'get', summary: 'read objects', load: () => import('./get.ts') },
  { name: 'set', summary: 'write objects, all or none', load: () => import('./set.ts') },
  { name: 'walk', summary: 'read everything under a node', streams: true, load: () => import('./walk.ts') },
  {
    name: 'poll',
    summary: 'read objects again and again, by STMP where the device has it',
    streams: true,
    load: () => import('./poll.ts'),
  },
  { name: 'time', summary: "read or set a device's clock", load: () => import('./time.ts') },
  { name: 'events', summary: "read a device's event log", load: () => import('./events.ts') },
  { name: 'listen', summary: 'receive and decode traps', streams: true, load: () => import('./listen.ts') },
  {
    name: 'timing',
    summary: "print a signal's timing sheet, from the device or a backup",
    load: () => import('./timing.ts'),
  },
  ...KIND_COMMANDS,
  { name: 'fleet', summary: 'poll many devices, with MQTT, history and a web page', load: () => import('./fleet.ts') },
  { name: 'history', summary: "query and export a fleet's history", streams: true, load: () => import('./history.ts') },
  { name: 'record', summary: 'save a whole device to a .snmprec file', load: () => import('./record.ts') },
  { name: 'backup', summary: "save a device's configuration to a file", load: () => import('./backup.ts') },
  { name: 'diff', summary: 'compare configurations, in files or devices', load: () => import('./diff.ts') },
  { name: 'restore', summary: 'write a saved configuration to a device', load: () => import('./restore.ts') },
  { name: 'check', summary: 'test a device against the standards', load: () => import('./check.ts') },
  {
    name: 'decode',
    summary: 'explain hex, a serial dump or a packet capture',
    streams: true,
    load: () => import('./decode.ts'),
  },
  { name: 'budget', summary: 'work out whether a poll list fits a serial line', load: () => import('./budget.ts') },
  { name: 'block', summary: 'read or write a block object by field', load: () => import('./block.ts') },
  { name: 'mib', summary: 'look into MIB files and objects', load: () => import('./mib.ts') },
  {
    name: 'codec',
    summary: 'convert and explain ASN.1 and related encodings',
    streams: true,
    load: () => import('./codec.ts'),
  },
];
