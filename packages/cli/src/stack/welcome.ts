import { QUERY_TO_TRY } from './examples.js';
import type { Stack } from './start-stack.js';

export function welcome({ url, adminUrl }: Pick<Stack, 'url' | 'adminUrl'>, tokenPlace: string): string {
  const local = reachable(url);
  return `
Braid is ready at ${local}

Open that in a browser for GraphiQL, or try:

  curl ${local} -H 'content-type: application/graphql' -d '${QUERY_TO_TRY}'
${adminUrl ? `\nThe console is at ${reachable(adminUrl)} (its token is in ${tokenPlace}).` : ''}
Press Ctrl-C to stop.
`;
}

// A server may listen on every address, but a browser cannot visit them all.
function reachable(url: string): string {
  return url.replace('//0.0.0.0:', '//127.0.0.1:').replace('//[::]:', '//[::1]:');
}
