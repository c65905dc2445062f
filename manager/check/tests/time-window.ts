import { type UsmParameters, SnmpV3Codec } from '../../../codec/ntcip/snmp/v3.ts';
import type { Pdu } from '../../../codec/ntcip/snmp/message.ts';
import { TIME_WINDOW_SECONDS } from '../../../host/usm/protocols.ts';
import { UsmUser } from '../../../host/usm/user.ts';
import { nullBinding, uniqueId } from '../../client/snmp.ts';
import { Skip, type Test, type TestRun } from '../../conformance/test-run.ts';
import { steadySamples, unlessSilent } from './samples.ts';

const codec = new SnmpV3Codec();
const MAX_MESSAGE_OCTETS = 65507;

/** A signed get with a wrong time stands for a recorded message, without the wait for the window to pass. */
export const timeWindow: Test = {
  id: 'snmp.time-window',
  title: 'An SNMPv3 message cannot be replayed later',
  source: 'RFC 3414 3.2',
  async run(testRun, survey) {
    const { user: credentials } = testRun.options;
    if (testRun.version !== 'v3' || !credentials?.auth) throw new Skip('it needs an SNMPv3 user with a password');
    const varbinds = [nullBinding(steadySamples(survey)[0])];
    await testRun.ask('get', [varbinds[0].oid]);
    const { security } = codec.decode(testRun.latest[testRun.latest.length - 1].message);
    const user = new UsmUser(credentials);
    const stale: Readonly<Record<string, Partial<UsmParameters>>> = {
      'from outside the time window': { engineTime: security.engineTime + 10 * TIME_WINDOW_SECONDS },
      'of another boot': { engineBoots: security.engineBoots + (security.engineBoots > 0 ? -1 : 1) },
    };
    for (const [what, change] of Object.entries(stale)) {
      const pdu = { type: 'get', requestId: uniqueId(), errorStatus: 0, errorIndex: 0, varbinds } as const;
      if (await isObeyed(testRun, user, { ...security, ...change }, pdu))
        testRun.fail(`the device obeyed a message ${what}`);
    }
    return undefined;
  },
};

async function isObeyed(testRun: TestRun, user: UsmUser, security: UsmParameters, pdu: Pdu): Promise<boolean> {
  const { engineId, engineBoots, engineTime } = security;
  const keys = user.localize(engineId);
  const messageId = uniqueId();
  const message = keys.seal(codec, {
    messageId,
    maxSize: MAX_MESSAGE_OCTETS,
    level: user.level,
    reportable: true,
    security: { engineId, engineBoots, engineTime, userName: user.name },
    data: codec.encodeScoped({ contextEngineId: engineId, contextName: new Uint8Array(), pdu }),
  });
  const typeOf = (bytes: Uint8Array): string | undefined => {
    try {
      const reply = codec.decode(bytes);
      const data = reply.messageId === messageId && keys.open(reply);
      return data ? codec.decodeScoped(data).pdu.type : undefined;
    } catch {
      return undefined;
    }
  };
  const result = await unlessSilent(testRun.client.raw.bytes(message, (bytes) => typeOf(bytes) !== undefined));
  return result !== undefined && typeOf(result.reply) === 'response';
}
