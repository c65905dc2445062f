import type { Command } from 'commander';
import { defineFont, defineGraphic } from './assets.ts';
import { defineActivate, defineBlank, defineShow } from './control.ts';
import { definePreview } from './preview.ts';
import { defineMessages, defineStatus } from './reports.ts';
import type { Terminal } from '../../../terminal/terminal.ts';

export function define(command: Command, terminal: Terminal): void {
  defineShow(command.command('show').description('store, validate and show a message'), terminal);
  defineActivate(command.command('activate').description('show a stored message, or follow the schedule'), terminal);
  defineBlank(command.command('blank').description('take the message down'), terminal);
  defineStatus(command.command('status').description('what the sign shows, and its health'), terminal);
  defineMessages(command.command('messages').description('list the stored messages'), terminal);
  defineFont(command.command('font').description('list, upload, download or delete fonts'), terminal);
  defineGraphic(command.command('graphic').description('list, upload, download or delete graphics'), terminal);
  definePreview(command.command('preview').description('draw a message in the terminal or to a PNG'), terminal);
}
