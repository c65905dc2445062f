import type { Command } from 'commander';
import { defineFont, defineGraphic } from './assets.ts';
import { defineActivate, defineBlank, defineShow } from './control.ts';
import { definePhotocells, definePixels, definePower, defineReset } from './maintenance.ts';
import { defineBrightness, defineFallback, defineTimeLeft } from './settings.ts';
import { definePreview } from './preview.ts';
import { defineMessages, defineStatus } from './reports.ts';
import type { Terminal } from '../../../terminal/terminal.ts';

export function define(command: Command, terminal: Terminal): void {
  defineShow(command.command('show').description('store, validate and show a message'), terminal);
  defineActivate(command.command('activate').description('show a stored message, or follow the schedule'), terminal);
  defineBlank(command.command('blank').description('take the message down'), terminal);
  defineStatus(command.command('status').description('what the sign shows, and its health'), terminal);
  defineMessages(command.command('messages').description('list the stored messages'), terminal);
  defineTimeLeft(command.command('time-left').description('read or change how long the message stays'), terminal);
  defineBrightness(command.command('brightness').description('read or set the brightness'), terminal);
  defineFallback(
    command.command('fallback').description('the messages for loss of communications and power'),
    terminal,
  );
  definePixels(command.command('pixels').description('test the pixels, and map those that have failed'), terminal);
  definePower(command.command('power').description('the state of each power supply'), terminal);
  definePhotocells(command.command('photocells').description('the state of each photocell'), terminal);
  defineReset(command.command('reset').description("restart the sign's controller, and wait for it"), terminal);
  defineFont(command.command('font').description('list, upload, download or delete fonts'), terminal);
  defineGraphic(command.command('graphic').description('list, upload, download or delete graphics'), terminal);
  definePreview(command.command('preview').description('draw a message in the terminal or to a PNG'), terminal);
}
