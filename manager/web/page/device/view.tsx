import type { VNode } from 'preact';
import type { DeviceDetail, DeviceSummary, FleetEvent } from '../../../api/shapes.ts';
import { pageOf } from '../../../kinds/pages.ts';
import { Alarms } from '../alarms.tsx';
import { Events } from '../events.tsx';
import { ago, moment, span } from '../../../widgets/format.ts';
import { live } from '../../../widgets/live.ts';
import { MibBrowser } from '../mib/browser.tsx';
import { Card, Mark, NAMES, Problem } from '../../../widgets/parts.tsx';
import { linkTo, type Place } from '../place.ts';
import { useJson } from '../../../widgets/resource.ts';
import { devicePath } from '../../../widgets/service.ts';
import { LinkPanel } from './link.tsx';

const TABS = { live: 'Live', mib: 'MIB browser', link: 'Link', events: 'Events' };
/** The details are asked for twice a second. Further behind the stream than this, they are not to be trusted. */
const LAG_MS = 5000;

export function DeviceView({ name, place }: { name: string; place: Place }): VNode {
  const summary = live.device(name);
  const { data: detail, error } = useJson<DeviceDetail>(devicePath(name), { everyMs: 500 });
  if (!summary) {
    return (
      <p class="empty">
        The fleet has no device named “{name}”. <a href="#">Back to the overview</a>
      </p>
    );
  }
  const tab = place.tab !== undefined && Object.hasOwn(TABS, place.tab) ? place.tab : 'live';
  const { Panel } = pageOf(summary.kind);
  const lagging = detail !== undefined && live.time - detail.time > LAG_MS;
  return (
    <div class={`device ${summary.state === 'offline' || lagging ? 'old' : ''}`}>
      <div class="masthead">
        <Heading summary={summary} detail={detail} />
        <nav class="tabs" aria-label="Views of the device">
          {Object.entries(TABS).map(([key, text]) => (
            <a key={key} href={linkTo({ device: name, tab: key })} aria-current={key === tab ? 'page' : undefined}>
              {text}
            </a>
          ))}
        </nav>
      </div>
      <Trouble summary={summary} polledAt={detail?.polledAt} />
      {summary.alarms.length > 0 && <Alarms alarms={summary.alarms} />}
      {lagging && (
        <Problem text={`This view is ${span(live.time - detail.time)} old: ${error ?? 'the service is slow'}.`} />
      )}
      {tab === 'live' && detail && <Panel device={detail} />}
      {tab === 'mib' && <MibBrowser device={summary} node={place.node} />}
      {tab === 'link' && detail && <LinkPanel device={detail} />}
      {tab === 'events' && <DeviceEvents name={name} />}
    </div>
  );
}

function Heading({ summary, detail }: { summary: DeviceSummary; detail: DeviceDetail | undefined }): VNode {
  const { name, description, address, state } = summary;
  const heard = detail?.polledAt === undefined ? 'No answer yet' : `Answered ${ago(detail.time - detail.polledAt)}`;
  return (
    <header class="heading">
      <a class="back" href="#" aria-label="Back to the overview">
        ←
      </a>
      <h1>
        {name} <span>{description}</span>
      </h1>
      <span class={`status ${state}`}>
        <Mark kind={state} /> {NAMES[state]}
      </span>
      <p>{[address, detail?.protocol?.toUpperCase(), detail && heard].filter(Boolean).join('  ·  ')}</p>
    </header>
  );
}

function Trouble({ summary, polledAt }: { summary: DeviceSummary; polledAt: number | undefined }): VNode | null {
  const { state, reason, since } = summary;
  if (state === 'online' || state === 'unknown') return null;
  return (
    <p class={`trouble ${state}`} role="alert">
      <Mark kind={state} />
      <span>
        <b>
          {NAMES[state]} since {moment(since, live.time)}:
        </b>{' '}
        {reason}.{' '}
        {state === 'offline' &&
          polledAt !== undefined &&
          `What you see is old: it is from ${moment(polledAt, live.time)}.`}
      </span>
    </p>
  );
}

function DeviceEvents({ name }: { name: string }): VNode {
  const key = live.events.find(({ device }) => device === name);
  const { data, error } = useJson<{ events: FleetEvent[] }>(devicePath(name, 'events'), { key });
  return (
    <Card title="States, traps and writes" area="fill">
      <Problem text={error} />
      {data && <Events events={data.events} />}
    </Card>
  );
}
