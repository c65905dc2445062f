import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { plainText } from '../../../../codec/multi/parse.ts';
import { Confirm, type Order } from '../../../widgets/confirm.tsx';
import { Card, Problem } from '../../../widgets/parts.tsx';
import { useLoaded } from '../../../widgets/resource.ts';
import { devicePath } from '../../../widgets/service.ts';
import { FaceCanvas, loadFace } from './face.tsx';

/** A new message, drawn with the sign's own fonts before it is sent. */
export function Composer({ name, current }: { name: string; current: string }): VNode {
  const [draft, setDraft] = useState(current);
  const [minutes, setMinutes] = useState('');
  const [order, setOrder] = useState<Order>();
  const [result, setResult] = useState('');
  const multi = draft.replace(/\r?\n/g, '[nl]');
  const { data, error } = useLoaded(() => loadFace(devicePath(name, 'preview', { multi })), [multi], { delayMs: 400 });
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    const command = { show: multi, minutes: minutes ? Number(minutes) : undefined };
    setOrder({
      command,
      question: `Show this ${minutes ? `for ${minutes} min` : 'until it is replaced'}?`,
      detail: plainText(multi),
    });
  };
  const onClose = (done: boolean): void => {
    setOrder(undefined);
    setResult(done ? 'Done. It shows here after the next poll.' : '');
  };
  return (
    <Card title="New message" area="wide">
      <form class="composer" onSubmit={onSubmit}>
        <label>
          MULTI: a new line or [nl], [np] for a page, [fl]flashing[/fl]
          <textarea
            rows={3}
            required
            spellcheck={false}
            value={draft}
            onInput={(event) => setDraft(event.currentTarget.value)}
          />
        </label>
        <div class="preview">
          {error ? <Problem text={error} /> : data && <FaceCanvas face={data} label="Preview" />}
        </div>
        <div class="actions">
          <input
            type="number"
            min={1}
            max={65534}
            placeholder="Minutes"
            aria-label="Minutes to show it for"
            value={minutes}
            onInput={(event) => setMinutes(event.currentTarget.value)}
          />
          <button class="primary">Show</button>
          <button type="button" onClick={() => setOrder({ command: { blank: true }, question: 'Blank the sign?' })}>
            Blank the sign
          </button>
          <span class="note" role="status">
            {result}
          </span>
        </div>
      </form>
      {order && <Confirm device={name} order={order} onClose={onClose} />}
    </Card>
  );
}
