import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { GatewayConfig } from '../config/schema.js';
import { RequestError } from '../request/errors.js';
import { forwardsCookies } from '../subgraph/header-rules.js';

const PREFLIGHT_SECONDS = 7200;
const EXPOSED_HEADERS =
  'x-request-id, retry-after, ratelimit, ratelimit-policy, ratelimit-limit, ratelimit-remaining, ratelimit-reset, etag';

/** Which web pages may call the gateway. */
export class OriginPolicy {
  readonly #listed: ReadonlySet<string>;
  readonly #forwardsCookies: boolean;
  /** Whether a cookie may stand for a user, in the gateway or in a subgraph. */
  readonly #usesCookies: boolean;

  constructor(config: GatewayConfig) {
    this.#listed = new Set(config.cors.origins);
    this.#forwardsCookies = forwardsCookies(config);
    const { context, buildService } = config.hooks ?? {};
    // The user's code can read any cookie.
    this.#usesCookies = this.#forwardsCookies || Boolean(config.auth.token.cookie ?? context ?? buildService);
  }

  /** Adds the CORS headers that the request's origin is allowed. `*` never extends to cookies. */
  addCorsHeaders({ origin }: IncomingHttpHeaders, responseHeaders: Record<string, string | string[]>): void {
    if (this.#listed.size === 0) return;
    responseHeaders.vary = 'origin';
    const isListed = origin !== undefined && this.#listed.has(origin);
    if (!isListed && !this.#listed.has('*')) return;
    responseHeaders['access-control-allow-origin'] = isListed ? origin : '*';
    responseHeaders['access-control-expose-headers'] = EXPOSED_HEADERS;
    if (isListed && this.#usesCookies) responseHeaders['access-control-allow-credentials'] = 'true';
  }

  answerPreflight({ headers }: IncomingMessage, response: ServerResponse): void {
    const responseHeaders: Record<string, string> = { allow: 'GET, POST, OPTIONS' };
    this.addCorsHeaders(headers, responseHeaders);
    if (responseHeaders['access-control-allow-origin']) {
      responseHeaders['access-control-allow-methods'] = 'GET, POST';
      responseHeaders['access-control-allow-headers'] = headers['access-control-request-headers'] ?? '';
      responseHeaders['access-control-max-age'] = String(PREFLIGHT_SECONDS);
    }
    response.writeHead(204, responseHeaders).end();
  }

  /** Browsers apply no CORS to WebSockets, so the gateway decides. A client other than a browser sends no origin. */
  allowsWebSocket(headers: IncomingHttpHeaders): boolean {
    const { origin, host } = headers;
    if (origin === undefined || this.#listed.has(origin)) return true;
    if (this.#listed.has('*') && !this.#mayBeForged(headers)) return true;
    return URL.canParse(origin) && new URL(origin).host === host?.toLowerCase();
  }

  /** Apollo Server's CSRF prevention, for a GET or a form. It matters only where a cookie can stand for a user. */
  guardSimpleRequest(headers: IncomingHttpHeaders): void {
    if (this.#mayBeForged(headers) && !/^application\/json\b/i.test(headers['content-type'] ?? ''))
      requirePreflight(headers);
  }

  #mayBeForged({ cookie }: IncomingHttpHeaders): boolean {
    return this.#forwardsCookies || (this.#usesCookies && cookie !== undefined);
  }
}

/** Rejects a request that a browser would send from any page without asking first. */
export function requirePreflight(headers: IncomingHttpHeaders): void {
  if (headers['apollo-require-preflight'] || headers['x-apollo-operation-name'] || headers['graphql-require-preflight'])
    return;
  const message = 'Any web page could have sent this request. Add the header "Apollo-Require-Preflight: true".';
  throw RequestError.of('CSRF_PREVENTED', message);
}
