import { ascBlockData } from '../../../../mibs/generated/ntcip1202.ts';
import type { StandardBlocks } from '../../rule-model.ts';
import { BLOCK_NAMES, download, getBlock, isBlockName, setCells } from './named.ts';
import { planDownloads, uploadObjects } from './tables.ts';

export const signalBlocks: StandardBlocks = {
  object: ascBlockData,
  names: BLOCK_NAMES,
  has: isBlockName,
  get: getBlock,
  set: setCells,
  download,
  upload: uploadObjects,
  planDownloads,
};
