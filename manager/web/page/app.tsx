import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { DeviceView } from './device/view.tsx';
import { type Filter, NO_FILTER, select } from './fleet/filter.ts';
import { DeviceList } from './fleet/list.tsx';
import { Overview } from './fleet/overview.tsx';
import { span, timeOfDay } from '../../widgets/format.ts';
import { Header } from './header.tsx';
import { live, useLive } from '../../widgets/live.ts';
import { Mark } from '../../widgets/parts.tsx';
import { usePlace } from './place.ts';
import { SignIn } from './sign-in.tsx';

export function App(): VNode {
  useLive();
  const place = usePlace();
  const [filter, setFilter] = useState<Filter>(NO_FILTER);
  const [signingIn, setSigningIn] = useState(false);
  const shown = useMemo(() => select(live.devices, filter), [filter, live.statusVersion]);
  const { connection, statistics } = live;
  const title = [connection === 'lost' && 'NOT LIVE', place.device, 'ntcip fleet'].filter(Boolean).join(' · ');
  useEffect(() => void (document.title = title), [title]);
  if (connection === 'locked') return <SignIn />;
  return (
    <div class={`app ${connection}`}>
      <Header filter={filter} onFilter={setFilter} onSignIn={() => setSigningIn(true)} />
      {connection === 'lost' && <Lost />}
      {connection !== 'lost' && statistics?.historyFault && <Unrecorded fault={statistics.historyFault} />}
      {statistics && (
        <div class="body">
          <DeviceList shown={shown} current={place.device} filter={filter} onFilter={setFilter} />
          <main>
            {place.device === undefined ? (
              <Overview shown={shown} statistics={statistics} />
            ) : (
              <DeviceView key={place.device} name={place.device} place={place} />
            )}
          </main>
        </div>
      )}
      {signingIn && <SignIn onClose={() => setSigningIn(false)} />}
    </div>
  );
}

function Unrecorded({ fault }: { readonly fault: string }): VNode {
  return (
    <div class="banner" role="alert">
      <Mark kind="offline" />
      <strong>The history cannot be written: {fault}.</strong>
      <span>Polling goes on. A write must be confirmed without the record.</span>
    </div>
  );
}

function Lost(): VNode {
  const [began] = useState(Date.now());
  return (
    <div class="banner" role="alert">
      <Mark kind="offline" />
      <strong>Not live: {live.trouble}.</strong>
      {live.time > 0 && <span>All that you see is as it was at {timeOfDay(live.time)}.</span>}
      <span aria-hidden="true">Reconnecting, {span(Date.now() - began)} so far.</span>
    </div>
  );
}
