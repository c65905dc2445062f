import { cxer, xer } from '../../../codec/xer/index.ts';
import { describeVectors } from '../../support/vectors.ts';

describeVectors('xer', ({ id }) => (id.endsWith('-basic') ? xer : cxer));
