import { gser } from '../../../codec/gser/index.ts';
import { describeVectors } from '../../support/vectors.ts';

describeVectors('gser', gser);
