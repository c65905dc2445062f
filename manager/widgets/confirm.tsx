import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../codec/errors.ts';
import { live } from './live.ts';
import { Problem } from './parts.tsx';
import { devicePath, request, ServiceError } from './service.ts';

/** A write that waits for the operator's word. */
export interface Order {
  /** The body of the request, which the service checks. */
  readonly command: object;
  readonly question: string;
  readonly detail?: string;
}

interface ConfirmProps {
  readonly device: string;
  readonly order: Order;
  readonly onClose: (done: boolean) => void;
}

export function mayWrite(): boolean {
  return live.session?.role === 'operator';
}

/** Sends an order at most once. After a failure, the only way on is to close it, unless the history held it back. */
export function Confirm({ device, order: { command, question, detail }, onClose }: ConfirmProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const [sent, setSent] = useState(false);
  const [problem, setProblem] = useState<string>();
  const [unrecorded, setUnrecorded] = useState(false);
  useEffect(() => dialog.current?.showModal(), []);
  const send = (): void => {
    setSent(true);
    setProblem(undefined);
    request(devicePath(device, 'commands'), {
      body: unrecorded ? { ...command, allowUnrecorded: true } : command,
    }).then(
      () => onClose(true),
      (error: unknown) => {
        const heldBack = error instanceof ServiceError && error.code === 'history-failed';
        setUnrecorded(heldBack);
        setProblem(heldBack ? 'Not done: the audit trail cannot be written.' : describeFailure(error));
      },
    );
  };
  const busy = sent && !problem;
  return (
    <dialog
      ref={dialog}
      aria-label={question}
      onCancel={(event) => busy && event.preventDefault()}
      onClose={() => onClose(false)}
    >
      <h1>{question}</h1>
      {detail !== undefined && <code>{detail}</code>}
      <p class="note">This changes {device} in the field, and goes into the audit trail.</p>
      <Problem text={problem} />
      <div class="actions">
        <button disabled={busy} onClick={() => onClose(false)}>
          {problem ? 'Close' : 'Cancel'}
        </button>
        {!problem && (
          <button class="primary" disabled={sent} onClick={send}>
            {sent ? 'Writing…' : 'Write'}
          </button>
        )}
        {problem && unrecorded && <button onClick={send}>Write without the record</button>}
      </div>
    </dialog>
  );
}

function describeFailure(error: unknown): string {
  const inDoubt = error instanceof ServiceError && (error.status === 0 || error.status === 504);
  return inDoubt ? `It may or may not have taken effect: ${error.message}` : `Not done: ${messageOf(error)}`;
}
