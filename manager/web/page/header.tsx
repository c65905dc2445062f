import type { VNode } from 'preact';
import type { Filter } from './fleet/filter.ts';
import { count, timeOfDay } from '../../widgets/format.ts';
import { live } from '../../widgets/live.ts';
import { Mark, NAMES, STATES } from '../../widgets/parts.tsx';
import { prefer, preferences } from '../../widgets/preferences.ts';
import { tokens } from '../../widgets/service.ts';

interface HeaderProps {
  readonly filter: Filter;
  readonly onFilter: (filter: Filter) => void;
  readonly onSignIn: () => void;
}

const CONNECTIONS = { connecting: 'Connecting', live: 'Live', lost: 'Not live', locked: 'Not live' };

export function Header({ filter, onFilter, onSignIn }: HeaderProps): VNode {
  const { statistics, connection, shard } = live;
  const states = STATES.filter((state) => state !== 'unknown' || statistics?.states.unknown || filter.state === state);
  const otherTheme = preferences.theme === 'dark' ? 'light' : 'dark';
  const otherUnits = preferences.units === 'us' ? 'metric' : 'us';
  const change: typeof prefer = (name, value) => {
    prefer(name, value);
    live.notify();
  };
  return (
    <header class="top">
      <a class="brand" href="#">
        <img src="icon.svg" alt="" />
        <strong>ntcip</strong> fleet {shard && <small>shard {shard}</small>}
      </a>
      <div class="states" role="group" aria-label="Show only devices in one state">
        {statistics &&
          states.map((state) => (
            <button
              key={state}
              class={statistics.states[state] > 0 ? state : 'none'}
              aria-pressed={filter.state === state}
              onClick={() => onFilter({ ...filter, state: filter.state === state ? undefined : state })}
            >
              <Mark kind={state} /> <b>{count(statistics.states[state])}</b> {NAMES[state].toLowerCase()}
            </button>
          ))}
        {statistics && (
          <button
            class={live.alarms.unacknowledged > 0 ? 'alarm' : 'none'}
            aria-pressed={filter.alarmed === true}
            title={`${count(live.alarms.unacknowledged)} not acknowledged`}
            onClick={() => onFilter({ ...filter, alarmed: !filter.alarmed })}
          >
            <Mark kind="alarm" /> <b>{count(live.alarms.count)}</b> {live.alarms.count === 1 ? 'alarm' : 'alarms'}
          </button>
        )}
      </div>
      <div class="settings">
        <button class="quiet" title="Change the units" onClick={() => change('units', otherUnits)}>
          {otherUnits === 'us' ? 'US units' : 'Metric units'}
        </button>
        <button class="quiet" onClick={() => change('theme', otherTheme)}>
          {otherTheme === 'dark' ? 'Dark' : 'Light'} theme
        </button>
        <Account onSignIn={onSignIn} />
      </div>
      <div class="clock">
        <span class={`connection ${connection}`}>{CONNECTIONS[connection]}</span>
        <time>{live.time > 0 && timeOfDay(live.time)}</time>
      </div>
    </header>
  );
}

function Account({ onSignIn }: Pick<HeaderProps, 'onSignIn'>): VNode | null {
  const { session } = live;
  if (!session) return null;
  if (!session.writable) return <span class="pill">Read-only</span>;
  const signOut = (): void => {
    tokens.forget();
    live.reconnect();
  };
  return (
    <>
      {session.role !== 'operator' && <button onClick={onSignIn}>Sign in to write</button>}
      {session.name && <span class="pill">{session.name}</span>}
      {tokens.current && <button onClick={signOut}>Sign out</button>}
    </>
  );
}
