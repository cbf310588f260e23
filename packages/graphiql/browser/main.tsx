import { createGraphiQLFetcher } from '@graphiql/toolkit';
import { GraphiQL } from 'graphiql';
import { createRoot } from 'react-dom/client';
import 'graphiql/style.css';
import './page.css';

const root = document.getElementById('graphiql')!;
const queries: string[] = JSON.parse(root.dataset.queries!);
const url = location.origin + location.pathname;

const fetcher = createGraphiQLFetcher({ url, subscriptionUrl: url.replace(/^http/, 'ws') });

createRoot(root).render(
  <GraphiQL fetcher={fetcher} defaultTabs={queries.map((query) => ({ query }))} defaultEditorToolsVisibility={false}>
    <GraphiQL.Logo>Braid</GraphiQL.Logo>
  </GraphiQL>,
);
