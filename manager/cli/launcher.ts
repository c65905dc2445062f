#!/usr/bin/env node
import { runQuick } from './quick.ts';

// The `ntcip` program as installed. Scripts run `get` and `set` thousands of times, and loading dozens of ES modules
// takes longer than the request, so the build also makes one CommonJS file that holds just those commands.

const args = process.argv.slice(2);
const isQuick = ['get', 'set'].includes(args[0]) && !args.some((arg) => /^--(mib|trace)/.test(arg));

// A variable keeps the bundler from following it.
const wholeProgram = './main.js';
if (isQuick) runQuick(__dirname);
else void import(wholeProgram);
