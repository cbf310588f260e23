import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Assets } from './assets.js';

export interface Example {
  /** Shown as a comment above the query. The tab takes the operation's name. */
  name: string;
  query: string;
}

const ANY_GRAPH: Example = {
  name: 'What can this graph be asked?\nCtrl-Enter runs; Ctrl-Space completes.',
  query: `query RootFields {
  __schema {
    queryType {
      fields {
        name
        description
      }
    }
  }
}`,
};

/** The text of each tab that a first visit opens. */
export function openingQueries(examples: readonly Example[] = []): string[] {
  return (examples.length > 0 ? examples : [ANY_GRAPH]).map(
    ({ name, query }) => `${name.replace(/^/gm, '# ')}\n${query.trim()}\n`,
  );
}

// The editor sets styles inline, and its fonts are data URLs inside the stylesheet.
const POLICY = [
  "default-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "font-src 'self' data:",
  "img-src 'self' data:",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ');

export function sendPage(
  request: IncomingMessage,
  response: ServerResponse,
  queries: string[],
  assets: Assets,
  assetsAtPage: boolean,
): void {
  // Relative, so that the page also works behind a proxy that serves the gateway under a prefix.
  const depth = (request.url ?? '/').split('?')[0]!.split('/').length - 2;
  const prefix = assetsAtPage ? '?graphiql=' : `${'../'.repeat(Math.max(depth, 0))}graphiql/`;
  const tags = [...assets.keys()].map((name) =>
    name.endsWith('.css')
      ? `<link rel="stylesheet" href="${prefix}${name}">`
      : `<script type="module" src="${prefix}${name}"></script>`,
  );

  response.writeHead(200, {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': POLICY,
    'cache-control': 'no-cache',
    'x-content-type-options': 'nosniff',
    vary: 'accept',
  });
  response.end(`<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Braid GraphiQL</title>
    <link rel="icon" href="data:,">
    ${tags.join('\n    ')}
  </head>
  <body>
    <div id="graphiql" data-queries="${escapeAttribute(JSON.stringify(queries))}"></div>
    <noscript>GraphiQL needs JavaScript.</noscript>
  </body>
</html>
`);
}

function escapeAttribute(text: string): string {
  return text.replace(/[&"<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}
