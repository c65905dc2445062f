import { coer, ntcipOer, oer } from '../../../codec/oer/index.ts';
import { describeVectors } from '../../support/vectors.ts';

describeVectors('ntcip-oer', ntcipOer);
describeVectors('oer', oer);
describeVectors('oer', ({ direction }) => (direction === 'both' ? coer : oer));
