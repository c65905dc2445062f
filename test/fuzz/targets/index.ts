import type { Targets } from '../target.ts';
import { AGENT_TARGETS } from './agent.ts';
import { CODEC_TARGETS } from './codecs.ts';
import { FILE_TARGETS } from './files.ts';
import { MANAGER_TARGETS } from './manager.ts';
import { MESSAGE_TARGETS } from './messages.ts';

export const TARGETS: Targets = {
  ...MESSAGE_TARGETS,
  ...AGENT_TARGETS,
  ...MANAGER_TARGETS,
  ...CODEC_TARGETS,
  ...FILE_TARGETS,
};
