import { Agent, type AgentOptions } from '../../agent/agent.ts';
import { type KindName, loadKind } from '../../agent/kinds/kinds.ts';
import { DeviceModel } from '../../agent/model/create.ts';
import { MemoryStorage } from '../../agent/state/storage.ts';
import { encodeMessageId, messageCrc } from '../../codec/multi/index.ts';
import { encodeSfmp, type Pdu, type Varbind } from '../../codec/ntcip/index.ts';
import { isSfmpOid } from '../../codec/ntcip/sfmp.ts';
import { fromHex } from '../../codec/text/hex.ts';
import { Catalog } from '../../mibs/catalog/catalog.ts';
import { encodeValue } from '../../mibs/encoding/oer.ts';
import { isUnder } from '../../mibs/oid.ts';
import { VirtualClock } from '../../host/time/virtual-clock.ts';
import { join } from './mutate.ts';
import { ask, bind, codec, oidOf, pdu, snmp } from './samples.ts';

/** A device that has been written to at random for this long may no longer let anything in. */
const INPUTS_PER_LIFE = 1000;
const STEP_MS = 100;

const set = (...varbinds: Varbind[]) => pdu('set', varbinds);

const COMMON = [
  set(bind('dynObjConfigStatus.3', 2)),
  set(bind('dynObjVariable.3.1', oidOf('globalTime')), bind('dynObjVariable.3.2', oidOf('eventClassDescription.1'))),
  set(bind('dynObjConfigStatus.3', 1)),
  set(bind('dynObjConfigStatus.4', 2)),
  set(bind('eventClassLimit.1', 5)),
  set(
    ...Object.entries({ Class: 1, Mode: 2, CompareOID: oidOf('globalTime'), LogOID: oidOf('sysName'), Action: 3 }).map(
      ([column, value]) => bind(`eventConfig${column}.1`, value),
    ),
  ),
];

const TEXT = '[jl2]ICE[nl][flt5o5]SLOW[/fl][np][f1,5]';
const crc = messageCrc(TEXT);

/** Sets that put a new device where the most code can be reached. They are seeds too. */
const PREPARATIONS: Record<KindName, Pdu[]> = {
  signal: [...COMMON, set(bind('ascBlockGetControl', fromHex('00 00 01 02')))],
  sign: [
    ...COMMON,
    set(bind('dmsMessageStatus.3.1', 6)),
    set(bind('dmsMessageMultiString.3.1', TEXT), bind('dmsMessageRunTimePriority.3.1', 1)),
    set(bind('dmsMessageStatus.3.1', 7)),
    set(
      bind(
        'dmsActivateMessage',
        join([fromHex('FFFF FF'), encodeMessageId({ memoryType: 3, number: 1, crc }), fromHex('7F000001')]),
      ),
    ),
    set(bind('dmsGraphicStatus.1', 7)),
  ],
  weather: COMMON,
};

const models = new Map<KindName, DeviceModel>();

export async function modelOf(kind: KindName) {
  return models.get(kind) ?? models.set(kind, new DeviceModel(await loadKind(kind))).get(kind)!;
}

/** A whole agent in memory. It survives any fault by design and only logs it, so here a logged error is a failure. */
export class Rig {
  agent!: Agent;
  clock!: VirtualClock;
  storage!: MemoryStorage;
  readonly #kind: KindName;
  readonly #model: DeviceModel;
  readonly #options: AgentOptions;
  #errors: string[] = [];
  #inputs = 0;

  static async open(kind: KindName, options: AgentOptions = {}) {
    return new Rig(kind, await modelOf(kind), options);
  }

  constructor(kind: KindName, model: DeviceModel, options: AgentOptions) {
    this.#kind = kind;
    this.#model = model;
    this.#options = options;
    this.renew();
  }

  renew() {
    this.agent?.stop();
    const [clock, storage] = [(this.clock = new VirtualClock()), (this.storage = new MemoryStorage())];
    const log = { info() {}, warn() {}, error: (message: string) => void this.#errors.push(message) };
    const offline = { clock, sendDatagram: () => Promise.resolve() };
    this.agent = new Agent(() => this.#model.start({ clock, storage, log }), { ...offline, ...this.#options });
    for (const body of PREPARATIONS[this.#kind]) {
      const { errorStatus } = this.ask(body);
      if (errorStatus !== 0) throw new Error(`the ${this.#kind} refuses to be prepared at ${body.varbinds[0].oid}`);
      clock.advance(STEP_MS);
    }
  }

  ask(body: Pdu) {
    return codec.decode(this.agent.answer(snmp(body, 'v2c', 'administrator'))!).pdu as Pdu & { errorStatus: number };
  }

  /** Does the work, and lets the device run on with whatever that has done to it. */
  use<T>(work: (agent: Agent) => T) {
    if (++this.#inputs % INPUTS_PER_LIFE === 0 || !this.agent.running) this.renew();
    const result = work(this.agent);
    this.clock.advance(STEP_MS);
    const [error] = this.#errors.splice(0);
    if (error !== undefined) throw new Error(`the agent logged: ${error}`);
    return result;
  }

  /** A set of the first instance of each object that can be written, and a get of some of the others. */
  requests() {
    const bodies = [
      ...PREPARATIONS[this.#kind],
      pdu('get-bulk', [ask('sysName')], { nonRepeaters: 0, maxRepetitions: 8 }),
    ];
    for (const { oid, object } of Catalog.builtIn.definitions()) {
      const [found] = object ? this.ask(pdu('get-next', [{ oid, tag: 5, value: null }])).varbinds : [];
      if (!found || found.value === null || !isUnder(found.oid, oid)) continue;
      if (object!.access === 'read-write') bodies.push(set(found));
      else if (bodies.length % 4 === 0)
        bodies.push(pdu(bodies.length % 8 ? 'get' : 'get-next', [{ ...found, tag: 5, value: null }]));
    }
    return bodies;
  }
}

export function asSfmp({ type, varbinds: [{ oid, value }] }: Pdu) {
  if (!isSfmpOid(oid)) return [];
  const data = type === 'set' ? encodeValue(Catalog.builtIn.identify(oid).object!.syntax, value!) : undefined;
  return [encodeSfmp({ type: data ? 'set' : 'get', requestNumber: 1, oid, data })];
}
