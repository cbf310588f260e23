import { useState, type FormEvent, type ReactNode } from 'react';
import { Alert } from '../components/query-result.js';
import { useAsyncAction } from '../hooks/requests.js';
import { openSession, type Session } from '../hooks/session.js';

export function SignIn({ onSignIn }: { onSignIn: (session: Session) => void }): ReactNode {
  const [token, setToken] = useState('');
  const { isBusy, error, start } = useAsyncAction();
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
