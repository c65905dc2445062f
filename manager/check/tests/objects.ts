import { tagName } from '../../../codec/ntcip/snmp/message.ts';
import { snmpTagOf } from '../../../mibs/encoding/snmp.ts';
import { transportation } from '../../../mibs/generated/ntcip8004.ts';
import type { MibObject } from '../../../mibs/model.ts';
import { arcsOf, compareOids, isUnder } from '../../../mibs/oid.ts';
import { misfitOf } from '../../../mibs/syntax.ts';
import { builtInTwin } from '../../backup/classes.ts';
import { parentOf } from '../../backup/model.ts';
import { internalsOf } from '../../client/internals.ts';
import { at } from '../../client/objects.ts';
import { typedValue } from '../../client/values.ts';
import { allSamples, type Sample, samplesOf, type Survey } from '../../conformance/survey.ts';
import { CHECK_RULES, clearsOnReading } from '../../kinds/rules.ts';
import { isDeviceError } from '../../links/errors.ts';
import { coreObjects, TABLE_SIZES } from '../expected.ts';
import { mayLeadToCleared } from '../survey.ts';
import { checkRowsWhole, mandatoryColumns } from './columns.ts';
import type { Test, TestRun } from '../../conformance/test-run.ts';

const GET_NEXT_PROBES = 20;

const mandatory: Test = {
  id: 'objects.mandatory',
  title: 'Mandatory objects are present',
  source: 'the MIB',
  async run(testRun, survey) {
    const required = requiredObjects(testRun, survey);
    for (const { name, oid } of required.filter((object) => samplesOf(survey, object).length === 0)) {
      // Asked again for the record, as the survey's request named many objects.
      if (!mayLeadToCleared(oid) && testRun.omitted === 0) await testRun.ask('get-next', [oid]);
      testRun.fail(`${name} is absent`);
    }
    await checkRowsWhole(
      testRun,
      survey,
      required.filter(({ column }) => column),
    );
    return `${required.length} required; the device has ${survey.samples.size} of the ${survey.objects.length} that the MIBs define`;
  },
};

function requiredObjects({ client, options }: TestRun, survey: Survey): MibObject[] {
  const { names, session } = internalsOf(client);
  const nodes = (options.require ?? []).map((name) => names.node(name));
  const core = new Set([...coreObjects(survey.kinds), ...mandatoryColumns(survey)].map(({ oid }) => oid));
  const present = survey.objects.filter(({ oid }) => survey.samples.has(oid));
  const filled = new Set(present.map(parentOf));
  const vendors = new Set(present.filter(isVendors).map(({ module }) => module));
  // A node that is required by name may be of another kind of device, which the survey did not look at.
  const surveyed = new Set(survey.objects.map(({ oid }) => oid));
  const foreign = (object: MibObject): boolean =>
    !survey.objects.some(({ module }) => module === object.module) &&
    !session.peer.skip.some((node) => isUnder(object.oid, node));
  return names.catalog
    .definitions()
    .flatMap(({ object }) => object ?? [])
    .filter((object) => {
      const named = nodes.some((node) => isUnder(object.oid, node));
      if (!surveyed.has(object.oid)) return named && !object.column && !clearsOnReading(object.oid) && foreign(object);
      if (core.has(object.oid) || nodes.includes(object.oid)) return true;
      // A table may be empty.
      if (object.column && !filled.has(parentOf(object))) return false;
      if (named) return object.status === 'mandatory' || object.status === 'current';
      return object.status === 'mandatory' && isVendors(object) && vendors.has(object.module);
    });
}

function isVendors(object: MibObject): boolean {
  return !isUnder(object.oid, transportation) && !builtInTwin(object);
}

const readable: Test = {
  id: 'objects.readable',
  title: 'Every object that is there can be read',
  source: 'RFC 1157 4.1.2',
  async run(testRun, survey) {
    for (const { error, frames } of survey.faults) if (!wentBack(error)) testRun.fail(error.message, frames);
    const firsts = [...survey.samples.values()].map(([first]) => first).filter(({ object }) => !isFleeting(object));
    for (const outcome of await testRun.client.read(firsts)) {
      if (!outcome.error) continue;
      const [again] = await testRun.client.read([outcome]);
      if (again.error) testRun.fail(`get-next gives ${again.name}, but a get does not: ${again.error.reason}`);
    }
    return `${firsts.length} objects, by get and by get-next`;
  },
};

/** Their rows come and go. */
function isFleeting({ name }: MibObject): boolean {
  return name.startsWith('eventLog') || CHECK_RULES.some(({ fleeting }) => fleeting?.test(name));
}

function wentBack(error: unknown): boolean {
  return isDeviceError(error, 'bad-reply') && error.reason.startsWith('get-next went back');
}

/** A test that reports the first instance of each object that breaks a rule. */
function eachValue(id: string, title: string, faultOf: (sample: Sample) => string | undefined): Test {
  return {
    id,
    title,
    source: 'the MIB',
    run(testRun, survey) {
      for (const samples of survey.samples.values()) {
        const [first, ...more] = samples.filter(faultOf);
        if (first)
          testRun.fail(
            `${first.name} ${faultOf(first)}${more.length ? ` (and ${more.length} more rows)` : ''}`,
            first.frames,
          );
      }
      return `${allSamples(survey).length} values`;
    },
  };
}

const tags = eachValue('objects.tags', 'Values have the tag of their syntax', ({ object, tag = 0 }) => {
  const due = snmpTagOf(object.syntax);
  return tag === due ? undefined : `came as ${tagName(tag)}, where the MIB has ${tagName(due)}`;
});

const ranges = eachValue('objects.ranges', 'Values are within their ranges and sizes', (sample) => {
  const misfit = typedValue(sample) === undefined ? undefined : misfitOf(sample.object.syntax, sample.value);
  return misfit && `is out of range: ${misfit.reason}`;
});

const indexes = eachValue('objects.indexes', 'Instances and index columns agree', ({ object, oid, value }) => {
  const arcs = arcsOf(oid).slice(arcsOf(object.oid).length);
  if (!object.column) return arcs.join() === '0' ? undefined : 'is a scalar, so its instance must be 0';
  if (!object.index.every(({ syntax }) => syntax?.base === 'INTEGER')) return undefined;
  if (arcs.length !== object.index.length)
    return `has ${arcs.length} index parts, where the MIB has ${object.index.length}`;
  const due = arcs[object.index.findIndex(({ name }) => name === object.name)] as number | undefined;
  return due === undefined || typeof value !== 'number' || value === due
    ? undefined
    : `is ${value} in the row of ${due}`;
});

const tables: Test = {
  id: 'objects.tables',
  title: 'Tables are as long as the device says',
  source: 'the MIB',
  async run(testRun, survey) {
    let count = 0;
    for (const [column, ...limits] of TABLE_SIZES) {
      const [first, ...rest] = limits.map((limit) => samplesOf(survey, limit).at(0)?.value);
      const sizes = rest.filter((size) => typeof size === 'number' && size > 0).map(Number);
      if (typeof first !== 'number' || first < 1 || sizes.length < rest.length) continue;
      count++;
      const stated = limits.map(({ name }) => name).join(' and ');
      const [last] = await testRun.client.read([at(column, first, ...sizes)]);
      if (last.error) testRun.fail(`by ${stated} there is a ${last.name}, but ${last.error.reason}`);
      const { errorStatus, varbinds } = await testRun.ask('get-next', [last.oid]);
      const next = errorStatus === 0 ? varbinds.at(0)?.oid : undefined;
      if (next && next !== last.oid && isUnder(next, column.oid))
        testRun.fail(`by ${stated}, ${last.name} is the last row, but more follow`);
    }
    return `${count} tables`;
  },
};

const order: Test = {
  id: 'objects.order',
  title: 'Get-next goes in order, skips nothing, and ends',
  source: 'RFC 1157 4.1.3',
  async run(testRun, survey) {
    for (const { error, frames } of survey.faults) if (wentBack(error)) testRun.fail(error.message, frames);
    const firsts = [...survey.samples.values()].map(([first]) => first).sort((a, b) => compareOids(a.oid, b.oid));
    const pairs = firsts
      .slice(1)
      .map((next, i) => ({ from: firsts[i], next }))
      .filter(({ from, next }) => !from.object.column && !mayLeadToCleared(from.oid) && !isFleeting(next.object));
    const stride = Math.ceil(pairs.length / GET_NEXT_PROBES);
    for (const { from, next } of pairs.filter((_, i) => i % stride === 0)) {
      const { errorStatus, varbinds } = await testRun.ask('get-next', [from.oid]);
      const oid = errorStatus === 0 ? varbinds.at(0)?.oid : undefined;
      if (oid && compareOids(oid, from.oid) <= 0) testRun.fail(`get-next from ${from.name} does not go forward`);
      else if (!oid || compareOids(oid, next.oid) > 0)
        testRun.fail(`get-next from ${from.name} passes over ${next.name}`);
    }
    await checkEnd(testRun);
    return undefined;
  },
};

async function checkEnd(testRun: TestRun): Promise<void> {
  const reply = await testRun.ask('get-next', ['2.39.99']);
  const what = 'a get-next past the last object';
  const tag = tagName(reply.varbinds.at(0)?.tag ?? 0);
  if (testRun.version === 'v1') testRun.expectStatus(what, reply, ['noSuchName'], 1);
  else if (testRun.expectStatus(what, reply, ['noError']) && tag !== 'endOfMibView')
    testRun.fail(`${what} drew ${tag}, where endOfMibView is due`);
}

export const OBJECT_TESTS: readonly Test[] = [mandatory, readable, tags, ranges, indexes, tables, order];
