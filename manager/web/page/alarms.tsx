import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '../../../codec/errors.ts';
import type { ActiveAlarm } from '../../api/fleet.ts';
import { count, moment } from '../../widgets/format.ts';
import { live } from '../../widgets/live.ts';
import { Card, Mark, Problem } from '../../widgets/parts.tsx';
import { request } from '../../widgets/service.ts';
import { linkTo } from './place.ts';

export function FleetAlarms(): VNode {
  const { count: all, first } = live.alarms;
  const more = all > first.length && `${first.length} of ${count(all)}`;
  return (
    <Card title="Alarms" area="standing" aside={more && <span class="note">{more}</span>}>
      {all === 0 ? <p class="note">No alarm stands.</p> : <Alarms alarms={first} named />}
    </Card>
  );
}

export function Alarms({ alarms, named }: { alarms: readonly ActiveAlarm[]; named?: boolean }): VNode {
  return (
    <ol class="alarms">
      {alarms.map((each) => (
        <Item key={`${each.alarm} ${each.device}`} active={each} named={named} />
      ))}
    </ol>
  );
}

function Item({ active, named }: { active: ActiveAlarm; named: boolean | undefined }): VNode {
  const { device, alarm, text, since, acknowledged } = active;
  const [problem, setProblem] = useState<string>();
  const acknowledge = (): void => {
    request('alarms/acknowledge', { body: { device, alarm } }).then(
      () => setProblem(undefined),
      (error: unknown) => setProblem(messageOf(error)),
    );
  };
  const kind = acknowledged ? 'acknowledged' : 'alarm';
  return (
    <li class={kind}>
      <Mark kind={kind} />
      <div>
        <b>{text}</b>
        <p class="note">
          {named && <>{device ? <a href={linkTo({ device })}>{device}</a> : 'The fleet'} · </>}
          since {moment(since, live.time)}
          {acknowledged && ` · acknowledged by ${acknowledged.by}${acknowledged.note ? `: ${acknowledged.note}` : ''}`}
        </p>
        <Problem text={problem} />
      </div>
      {!acknowledged && live.session?.role === 'operator' && <button onClick={acknowledge}>Acknowledge</button>}
    </li>
  );
}
