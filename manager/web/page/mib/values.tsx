import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../../../codec/errors.ts';
import type { MibNode, ObjectPage, ObjectRow } from '../../../api/shapes.ts';
import { Confirm, mayWrite, type Order } from '../../../widgets/confirm.tsx';
import { count, timeOfDay } from '../../../widgets/format.ts';
import { live } from '../../../widgets/live.ts';
import { Problem } from '../../../widgets/parts.tsx';
import { devicePath, getJson } from '../../../widgets/service.ts';

interface Walk extends ObjectPage {
  readonly time: number;
}

/** An object is read when it is opened. A whole node or table waits to be asked for. */
export function ObjectValues({ device, node }: { device: string; node: MibNode }): VNode {
  const [walk, setWalk] = useState<Walk>();
  const [busy, setBusy] = useState(false);
  const [problem, setProblem] = useState<string>();
  const attempt = (work: () => Promise<void>): void => {
    setBusy(true);
    setProblem(undefined);
    work()
      .catch((error: unknown) => setProblem(messageOf(error)))
      .finally(() => setBusy(false));
  };
  const fetchPage = (query: Record<string, string>): Promise<ObjectPage> =>
    getJson(devicePath(device, 'objects', query));
  const read = (before?: Walk): void =>
    attempt(async () => {
      const { objects, next } = await fetchPage({ node: node.oid, ...(before?.next && { after: before.next }) });
      setWalk({ objects: [...(before?.objects ?? []), ...objects], next, time: before?.time ?? live.time });
    });
  const readBack = (oid: string): void =>
    attempt(async () => {
      const { objects: fresh } = await fetchPage({ node: oid });
      const latest = (row: ObjectRow): ObjectRow => fresh.find((each) => each.oid === row.oid) ?? row;
      setWalk((old) => old && { ...old, objects: old.objects.map(latest) });
    });
  useEffect(() => void (node.children.length === 0 && read()), []);
  const summary =
    walk && `${count(walk.objects.length)} read at ${timeOfDay(walk.time)}${walk.next ? '; there may be more' : ''}`;
  return (
    <>
      <div class="actions">
        <button class={walk ? '' : 'primary'} disabled={busy} onClick={() => read()}>
          {walk ? 'Read again' : 'Read from the device'}
        </button>
        {walk?.next && (
          <button class="primary" disabled={busy} onClick={() => read(walk)}>
            Read more
          </button>
        )}
        <span class="note" role="status">
          {busy ? 'Reading…' : summary}
        </span>
      </div>
      <Problem text={problem} />
      {walk?.objects.length === 0 && !walk.next && <p class="empty">The device has nothing here.</p>}
      <div class="scroll">
        <table class="values">
          <tbody>
            {walk?.objects.map((row) => (
              <Row key={row.oid} device={device} row={row} onWritten={() => readBack(row.oid)} />
            ))}
          </tbody>
        </table>
      </div>
    </>
  );
}

function Row({ device, row, onWritten }: { device: string; row: ObjectRow; onWritten: () => void }): VNode {
  const { name, oid, value, text, writable, labels } = row;
  const [draft, setDraft] = useState<string>();
  const [order, setOrder] = useState<Order>();
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    setOrder({ command: { set: { [name]: draft ?? '' } }, question: `Set ${name}?`, detail: `${text}  →  ${draft}` });
  };
  const onClose = (done: boolean): void => {
    setOrder(undefined);
    if (done) setDraft(undefined);
    onWritten();
  };
  const onInput = (event: { currentTarget: { value: string } }): void => setDraft(event.currentTarget.value);
  return (
    <tr>
      <th scope="row" title={oid}>
        {name}
      </th>
      <td class={value === null ? 'note' : ''}>
        {draft === undefined ? (
          text
        ) : (
          <form class="actions" onSubmit={onSubmit}>
            {labels ? (
              <select ref={focus} aria-label={`New value of ${name}`} value={draft} onInput={onInput}>
                {labels.map((label) => (
                  <option key={label}>{label}</option>
                ))}
              </select>
            ) : (
              <input ref={focus} aria-label={`New value of ${name}`} value={draft} onInput={onInput} />
            )}
            <button class="primary">Set</button>
            <button type="button" onClick={() => setDraft(undefined)}>
              Cancel
            </button>
          </form>
        )}
        {order && <Confirm device={device} order={order} onClose={onClose} />}
      </td>
      <td class="number">
        {writable && mayWrite() && draft === undefined && (
          <button class="quiet" aria-label={`Change ${name}`} onClick={() => setDraft(draftOf(row))}>
            Change
          </button>
        )}
      </td>
    </tr>
  );
}

/** The present value, in the form in which `ntcip set` would take it back. */
function draftOf({ value, text, labels }: ObjectRow): string {
  if (labels) return labels.find((label) => text.startsWith(`${label} (`)) ?? labels[0];
  return text.startsWith('0x') ? `hex:${value}` : String(value);
}

function focus(element: HTMLElement | null): void {
  element?.focus();
}
