import { readdirSync } from 'node:fs';
import { MibLoader } from '../../../mibs/smi/loader.ts';
import { shared } from '../../support/needs.ts';

export const mibsIn = (folder: string) => readdirSync(folder).filter((name) => name.endsWith('.mib'));

// With no built-in NTCIP names to fall back on, every import has to be found in the folder.
const loader = new MibLoader();

export const published = (file: string, folder = 'ntcip') => loader.load(shared('mibs', folder, file));

export const definitionsOf = (loaded) => loaded.modules.flatMap((module) => module.definitions);
