import { useState, type FormEvent, type ReactNode } from 'react';
import { Alert } from '../parts/awaited.js';
import { openSession, type Session } from '../state/session.js';
import { useAction } from '../state/use-action.js';

export function SignIn({ onSignIn }: { onSignIn: (session: Session) => void }): ReactNode {
  const [token, setToken] = useState('');
  const { isBusy, error, start } = useAction();
  const submit = (event: FormEvent) => {
    event.preventDefault();
    start(() => openSession(token.trim()).then(onSignIn));
  };

  return (
    <form className="card sign-in" onSubmit={submit}>
      <h1 className="brand">
        <img src="icon.svg" alt="" /> Braid console
      </h1>
      <label>
        Token
        <input type="password" autoFocus required value={token} onChange={({ target }) => setToken(target.value)} />
      </label>
      <Alert message={error} />
      <button className="primary" disabled={isBusy}>
        Sign in
      </button>
      <p className="muted">
        Use <code>BRAID_ADMIN_TOKEN</code> or a team's token. If none is set, <code>braid up</code> keeps one in{' '}
        <code>.braid/admin-token</code>.
      </p>
    </form>
  );
}
