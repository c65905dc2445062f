import { sameOctets } from '../../../codec/text/octets.ts';
import { internalsOf } from '../../client/internals.ts';
import { nullBinding, probe } from '../../client/snmp.ts';
import { isDeviceError } from '../../links/errors.ts';
import type { Frames } from '../../conformance/evidence.ts';
import { Skip, type Test } from '../../conformance/test-run.ts';
import { steadySamples } from './samples.ts';

export const DEFAULT_MAX_RESPONSE_MS = 1000;

/** What a device may take to begin its answer; a longer reply is allowed a millisecond more for each octet. */
const PROMPT_MS = 100;
const TIMED_REQUESTS = 30;
const BITS_PER_OCTET = 10;

const loss: Test = {
  id: 'link.loss',
  title: 'Every request is answered the first time',
  source: 'the link',
  run(testRun, { exchanges }) {
    const answered = exchanges.filter((frames) => frames.some(isAnswer));
    const repeated = answered.filter((frames) => requestsIn(frames) > 1);
    if (repeated.length > 0)
      testRun.fail(`${repeated.length} of ${answered.length} requests had to be sent again`, repeated[0]);
    return `${answered.length} requests`;
  },
};

function isAnswer({ direction, discarded }: Frames[number]): boolean {
  return direction === 'received' && !discarded;
}

function requestsIn(frames: Frames): number {
  return frames.filter(({ direction, message }) => direction === 'sent' && message.length > 0).length;
}

const strays: Test = {
  id: 'link.strays',
  title: 'No reply is damaged, repeated or late',
  source: 'the link',
  run(testRun, { exchanges, discarded }) {
    if (discarded === 0) return undefined;
    const seen = exchanges.findIndex((frames) => frames.some((frame) => frame.discarded));
    const stray = exchanges.at(seen)?.find((frame) => frame.discarded);
    const earlier = exchanges.slice(0, Math.max(0, seen)).flat();
    // One that came between requests can only have followed an answer.
    const isCopy = !stray || earlier.some((frame) => isAnswer(frame) && sameOctets(frame.message, stray.message));
    const cause = isCopy ? 'the first followed a reply, as a duplicate does' : 'the first was damaged or late';
    testRun.fail(`${discarded} frames answered no request; ${cause}`, exchanges[Math.max(0, seen)]);
    return undefined;
  },
};

const port: Test = {
  id: 'link.port',
  title: 'Replies come from the port that was asked',
  source: 'RFC 1157 4.1',
  async run(testRun) {
    if (testRun.client.address.scheme !== 'udp') throw new Skip('the link is not UDP');
    const parts = internalsOf(testRun.client);
    try {
      await probe(parts.session.with({ replyPort: 'same' }));
    } catch (error) {
      if (!isDeviceError(error, 'timeout')) throw error;
      await probe(parts.session);
      testRun.fail('the reply comes from another port, so a manager with a connected socket or a firewall loses it');
    }
    return undefined;
  },
};

const responseTime: Test = {
  id: 'link.response-time',
  title: 'Replies are prompt',
  source: 'NTCIP 1103',
  async run(testRun, survey) {
    const { address } = testRun.client;
    const octetMs = 'baud' in address && address.baud ? (1000 * BITS_PER_OCTET) / address.baud : 0;
    const [{ oid }] = steadySamples(survey);
    const timed: { ms: number; frames: Frames }[] = [];
    while (timed.length < TIMED_REQUESTS) {
      const { frames, roundTripMs } = await testRun.client.raw.snmp({ type: 'get', varbinds: [nullBinding({ oid })] });
      const octets = frames.slice(-2).reduce((sum, { frame }) => sum + frame.length, 0);
      timed.push({ ms: Math.max(0, Math.round(roundTripMs - octets * octetMs)), frames: testRun.latest });
    }
    timed.sort((a, b) => a.ms - b.ms);
    const [quick, median, slow] = [0.1, 0.5, 0.9].map((share) => timed[Math.floor(share * timed.length)]);
    const limit = testRun.options.maxResponseMs ?? DEFAULT_MAX_RESPONSE_MS;
    const prompt = PROMPT_MS + (median.frames.at(-1)?.message.length ?? 0);
    if (slow.ms > limit)
      testRun.fail(`one reply in ten takes ${slow.ms} ms or more, and the limit is ${limit} ms`, slow.frames);
    else if (median.ms > prompt)
      testRun.warn(
        `half of the replies take ${median.ms} ms or more; a device should need ${prompt} ms at most`,
        median.frames,
      );
    if (slow.ms - quick.ms > PROMPT_MS)
      testRun.warn(`the response time swings between ${quick.ms} and ${slow.ms} ms`, slow.frames);
    const line = octetMs ? ", less the line's own time" : '';
    return `median ${median.ms} ms, longest ${timed[timed.length - 1].ms} ms of ${timed.length}${line}`;
  },
};

export const LINK_TESTS: readonly Test[] = [loss, strays, port, responseTime];
