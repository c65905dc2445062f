import { ber, der } from '../../../codec/ber/index.ts';
import { describeVectors } from '../../support/vectors.ts';

describeVectors('ber', ber);
describeVectors('der', der);
