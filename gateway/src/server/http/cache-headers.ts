import { hash } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import type { EncodedJson } from '../../json.js';
import { UNCACHEABLE } from '../../request/cache-policy.js';
import type { RequestContext } from '../../request/context.js';
import { forwardedHeaders } from '../../subgraph/header-rules.js';
import type { Service } from '../service.js';
import type { Accepted } from './json-response.js';

/** Answers a GET, with the headers that let browsers and CDNs keep what they may. */
export function sendCacheable(
  response: ServerResponse,
  json: EncodedJson,
  type: Accepted['json'],
  requestContext: RequestContext,
  { config, sendJsonText }: Service,
): void {
  const { headers: responseHeaders, status: responseStatus = 200 } = requestContext.response;
  const { scope, maxAge } = requestContext.cache.policy ?? UNCACHEABLE;
  const forwarded = forwardedHeaders(config);
  const varies = new Set([
    'accept',
    'authorization',
    ...(config.auth.token.header ? [config.auth.token.header] : []),
    ...(config.auth.token.cookie ? ['cookie'] : []),
    ...(config.compression.enabled ? ['accept-encoding'] : []),
    ...forwarded.filter((name) => !name.includes('*')),
    ...[responseHeaders.vary ?? []].flat(),
  ]);
  responseHeaders.vary = [...varies].join(', ');
  // Only a plugin can have set `Cache-Control` by now, and its value is kept.
  const isUnstorable =
    scope === 'none' || responseStatus !== 200 || responseHeaders['cache-control']?.includes('no-store');
  if (isUnstorable) return sendJsonText(response, responseStatus, json, responseHeaders, type);

  // `Vary` cannot name a pattern, so a shared cache could not tell apart the requests that one forwards.
  const isPersonal =
    scope === 'private' || 'set-cookie' in responseHeaders || forwarded.some((name) => name.includes('*'));
  const seconds = config.httpCache.passLifetimes && maxAge !== Infinity ? maxAge : 0;
  const etag = `"${hash('sha256', `${type}${json}`, 'base64url').slice(0, 27)}"`;
  responseHeaders['cache-control'] ??= `${isPersonal ? 'private' : 'public'}, max-age=${seconds}, must-revalidate`;
  // The tag is that of the JSON, whichever way it is compressed.
  responseHeaders.etag = config.compression.enabled ? `W/${etag}` : etag;

  const held = requestContext.client.receivedHeaders['if-none-match'];
  if (held === '*' || held?.includes(etag)) response.writeHead(304, responseHeaders).end();
  else sendJsonText(response, 200, json, responseHeaders, type);
}
