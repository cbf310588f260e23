import { useEffect, useState, type ReactNode } from 'react';
import { linkTo, useLocation } from './hooks/location.js';
import { closeSession, resumeSession, SessionContext, type Session } from './hooks/session.js';
import { FieldsPage } from './pages/fields.js';
import { PlanPage } from './pages/plan.js';
import { SignIn } from './pages/sign-in.js';
import { SubgraphsPage } from './pages/subgraphs.js';
import { TokensPage } from './pages/tokens.js';
import { VersionsPage } from './pages/versions.js';

const PAGES = [
  { path: 'subgraphs', title: 'Subgraphs', Page: SubgraphsPage },
  { path: 'fields', title: 'Fields', Page: FieldsPage },
  { path: 'versions', title: 'Versions', Page: VersionsPage },
  { path: 'plan', title: 'Plan', Page: PlanPage },
  { path: 'tokens', title: 'Tokens', Page: TokensPage, adminOnly: true },
];

export function App(): ReactNode {
  // Undefined while a token from earlier in this tab is being tried.
  const [session, setSession] = useState<Session | null>();
  const { path, item } = useLocation();
  useEffect(() => void resumeSession().then(setSession), []);

  if (session === undefined) return null;
  if (session === null) return <SignIn onSignIn={setSession} />;

  const pages = PAGES.filter(({ adminOnly }) => !adminOnly || session.bearer.role === 'admin');
  const current = pages.find((page) => page.path === path) ?? pages[0]!;
  const signOut = () => {
    closeSession();
    setSession(null);
  };

  return (
    <SessionContext.Provider value={session}>
      <header className="bar">
        <span className="brand">
          <img src="icon.svg" alt="" /> Braid
        </span>
        <nav>
          {pages.map((page) => (
            <a key={page.path} href={linkTo(page.path)} aria-current={page === current ? 'page' : undefined}>
              {page.title}
            </a>
          ))}
        </nav>
        <span className="muted">{session.bearer.name}</span>
        <button onClick={signOut}>Sign out</button>
      </header>
      <main>
        <current.Page item={item} />
      </main>
    </SessionContext.Provider>
  );
}
