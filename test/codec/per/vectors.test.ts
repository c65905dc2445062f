import { per, uper } from '../../../codec/per/index.ts';
import { describeVectors } from '../../support/vectors.ts';

describeVectors('per', per);
describeVectors('uper', uper);
