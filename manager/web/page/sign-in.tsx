import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../../codec/errors.ts';
import type { SignIn } from '../../api/shapes.ts';
import { live } from '../../widgets/live.ts';
import { Problem } from '../../widgets/parts.tsx';
import { getJson, tokens } from '../../widgets/service.ts';

/** Without `onClose`, there is nothing to see until a token is given. */
export function SignIn({ onClose }: { onClose?: () => void }): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const [token, setToken] = useState('');
  const [lasting, setLasting] = useState(false);
  const [problem, setProblem] = useState<string>();
  useEffect(() => dialog.current?.showModal(), []);
  const submit = async (): Promise<void> => {
    if (!/^[!-~]+$/.test(token)) throw new Error('a token has only ASCII characters, and no spaces');
    const { readerToken = token } = await getJson<SignIn>('session', { token });
    tokens.keep(lasting ? readerToken : token, lasting);
    live.reconnect();
    onClose?.();
  };
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    submit().catch((error: unknown) => setProblem(messageOf(error)));
  };
  return (
    <dialog ref={dialog} aria-label="Sign in" onClose={onClose ?? (() => dialog.current?.showModal())}>
      <form onSubmit={onSubmit}>
        <h1>Sign in</h1>
        {/* A password manager files the token under this name. */}
        <input hidden autocomplete="username" value="ntcip fleet" />
        <label>
          Your token
          <input
            type="password"
            autocomplete="current-password"
            required
            value={token}
            onInput={(event) => setToken(event.currentTarget.value.trim())}
          />
        </label>
        {!onClose && (
          <label class="check">
            <input type="checkbox" checked={lasting} onChange={() => setLasting(!lasting)} />
            This is a wall screen: stay signed in, but only to read
          </label>
        )}
        <Problem text={problem} />
        <div class="actions">
          <button class="primary">Sign in</button>
          {onClose && (
            <button type="button" onClick={onClose}>
              Cancel
            </button>
          )}
        </div>
      </form>
    </dialog>
  );
}
