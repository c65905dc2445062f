import { jer } from '../../../codec/jer/index.ts';
import { describeVectors } from '../../support/vectors.ts';

describeVectors('jer', jer);
