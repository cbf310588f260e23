import { useEffect, useRef, useState, type ComponentType, type ReactNode } from 'react';
import { Icon, type IconName } from './components/icon.js';
import { ThemeSwitch } from './components/theme-switch.js';
import { linkTo, useLocation, type PageProps } from './hooks/location.js';
import { closeSession, resumeSession, SessionContext, useSession, type Session } from './hooks/session.js';
import { CheckPage } from './pages/check.js';
import { ChecksPage } from './pages/checks.js';
import { ContractPage } from './pages/contract.js';
import { ContractsPage } from './pages/contracts.js';
import { FieldsPage } from './pages/fields.js';
import { GraphPage } from './pages/graph.js';
import { OperationPage } from './pages/operation.js';
import { OperationsPage } from './pages/operations.js';
import { PlanPage } from './pages/plan.js';
import { SignIn } from './pages/sign-in.js';
import { SubgraphPage } from './pages/subgraph.js';
import { SubgraphsPage } from './pages/subgraphs.js';
import { TokensPage } from './pages/tokens.js';
import { VersionsPage } from './pages/versions.js';

interface Section {
  readonly path: IconName;
  readonly title: string;
  readonly Page: ComponentType<PageProps>;
  /** Replaces `Page` when the link names an item. */
  readonly ItemPage?: ComponentType<PageProps>;
  readonly adminOnly?: boolean;
}

const SECTIONS: readonly Section[] = [
  { path: 'operations', title: 'Operations', Page: OperationsPage, ItemPage: OperationPage },
  { path: 'subgraphs', title: 'Subgraphs', Page: SubgraphsPage, ItemPage: SubgraphPage },
  { path: 'graph', title: 'Graph', Page: GraphPage },
  { path: 'fields', title: 'Fields', Page: FieldsPage },
  { path: 'checks', title: 'Checks', Page: ChecksPage, ItemPage: CheckPage },
  { path: 'versions', title: 'Versions', Page: VersionsPage },
  { path: 'contracts', title: 'Contracts', Page: ContractsPage, ItemPage: ContractPage },
  { path: 'plan', title: 'Plan', Page: PlanPage },
  { path: 'tokens', title: 'Tokens', Page: TokensPage, adminOnly: true },
];

export function App(): ReactNode {
  // Undefined while a token from earlier in this tab is being tried.
  const [session, setSession] = useState<Session | null>();
  useEffect(() => void resumeSession().then(setSession), []);

  if (session === undefined) return null;
  if (session === null) return <SignIn onSignIn={setSession} />;
  const signOut = () => {
    closeSession();
    setSession(null);
  };
  return (
    <SessionContext.Provider value={session}>
      <Shell onSignOut={signOut} />
    </SessionContext.Provider>
  );
}

function Shell({ onSignOut }: { onSignOut(): void }): ReactNode {
  const { bearer } = useSession();
  const { path, item, parameters } = useLocation();
  const sections = SECTIONS.filter(({ adminOnly }) => !adminOnly || bearer.role === 'admin');
  const current = sections.find((section) => section.path === path) ?? sections[0]!;
  const ItemPage = item ? current.ItemPage : undefined;
  const Page = ItemPage ?? current.Page;
  const pageKey = linkTo(current.path, ItemPage && item);

  const main = useRef<HTMLElement>(null);
  const shownKey = useRef(pageKey);
  useEffect(() => {
    document.title = `${current.title} · Braid console`;
    if (shownKey.current === pageKey) return;
    // No document is loaded, so the browser would keep the scroll position, and the focus on a link that is gone.
    shownKey.current = pageKey;
    scrollTo(0, 0);
    main.current!.focus({ preventScroll: true });
  }, [pageKey]);

  return (
    <div className="shell">
      <a
        className="skip"
        href={pageKey}
        onClick={(event) => {
          // The fragment names the page, so it cannot also name a place in it.
          event.preventDefault();
          main.current!.focus();
        }}
      >
        Skip to the content
      </a>
      <header className="bar">
        <span className="brand">
          <img src="icon.svg" alt="" /> Braid
        </span>
        <nav aria-label="Pages">
          {sections.map((section) => (
            <a key={section.path} href={linkTo(section.path)} aria-current={section === current ? 'page' : undefined}>
              <Icon name={section.path} />
              {section.title}
            </a>
          ))}
        </nav>
        <div className="row account">
          <span className="muted minor">Signed in as {bearer.name}</span>
          <ThemeSwitch />
          <button onClick={onSignOut}>Sign out</button>
        </div>
      </header>
      <main ref={main} tabIndex={-1}>
        <Page key={pageKey} item={item} parameters={parameters} />
      </main>
    </div>
  );
}
