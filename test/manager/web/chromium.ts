import { chromium } from 'playwright-core';
import { findTool } from '../../support/needs.ts';

export const launchChromium = () =>
  chromium.launch({
    executablePath: findTool('chromium'),
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
  });
