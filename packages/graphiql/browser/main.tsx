import { GraphiQL } from 'graphiql';
import { createRoot } from 'react-dom/client';
import { fetcherFor } from './fetcher';
import 'graphiql/style.css';
import './page.css';

const root = document.getElementById('graphiql')!;
const queries: string[] = JSON.parse(root.dataset.queries!);
const fetcher = fetcherFor(location.origin + location.pathname);

createRoot(root).render(
  <GraphiQL fetcher={fetcher} defaultTabs={queries.map((query) => ({ query }))} defaultEditorToolsVisibility={false}>
    <GraphiQL.Logo>Braid</GraphiQL.Logo>
  </GraphiQL>,
);
