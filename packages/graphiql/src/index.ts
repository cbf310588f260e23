import type { IncomingMessage, ServerResponse } from 'node:http';
import { readAssets, sendAsset, type Assets } from './assets.js';
import { openingQueries, sendPage, type Example } from './page.js';

export type { Example };

export interface Graphiql {
  /** Sends the page. It queries and subscribes at the URL that it was loaded from. */
  page(request: IncomingMessage, response: ServerResponse): void;
  /** Answers a GET or HEAD for one of the page's files, and returns true. Leaves any other request alone. */
  asset(request: IncomingMessage, response: ServerResponse): boolean;
}

const ASSET_PATH = /^\/graphiql\/([^?]*)/;
const ASSET_SEARCH = /^[^?]*\?graphiql=([^&]*)$/;

export interface GraphiqlOptions {
  readonly examples?: readonly Example[];
  /** Serves the page's files at its own path, as `?graphiql=NAME`, and not under `/graphiql/`. */
  readonly assetsAtPage?: boolean;
}

export function createGraphiql(options: GraphiqlOptions = {}): Graphiql {
  const { assetsAtPage = false } = options;
  const queries = openingQueries(options.examples);
  let loaded: Assets | undefined;
  const assets = (): Assets => (loaded ??= readAssets());

  return {
    page: (request, response) => sendPage(request, response, queries, assets(), assetsAtPage),
    asset(request, response) {
      if (request.method !== 'GET' && request.method !== 'HEAD') return false;
      const name = (assetsAtPage ? ASSET_SEARCH : ASSET_PATH).exec(request.url ?? '')?.[1];
      if (name === undefined) return false;
      sendAsset(request, response, name, assets());
      return true;
    },
  };
}
