import { hash } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import type { GatewayConfig } from '../config/schema.js';
import { UNCACHEABLE, type CachePolicy } from '../fetch/cache/policy.js';
import { forwardedHeaders } from '../fetch/subgraph/header-rules.js';
import type { Caller } from '../identify/caller.js';
import type { Accepted } from './accept.js';
import { sendJsonText } from './json-reply.js';

/** What a reply starts from, before each of its fetches makes it stricter. */
export const UNRESTRICTED: CachePolicy = { scope: 'public', maxAge: Infinity };

/** Answers a GET, with the headers that let browsers and CDNs keep what they may. */
export function sendCacheable(
  response: ServerResponse,
  text: string,
  type: Accepted['json'],
  caller: Caller,
  config: GatewayConfig,
): void {
  const { replyHeaders, receivedHeaders, replyStatus = 200 } = caller;
  const { scope, maxAge } = caller.cachePolicy ?? UNCACHEABLE;
  const forwarded = forwardedHeaders(config);
  const varies = new Set([
    'accept',
    'authorization',
    ...forwarded.filter((name) => !name.includes('*')),
    ...[replyHeaders.vary ?? []].flat(),
  ]);
  replyHeaders.vary = [...varies].join(', ');
  // Only a plugin can have set `Cache-Control` by now, and its word stands.
  const isUnstorable = scope === 'none' || replyStatus !== 200 || replyHeaders['cache-control']?.includes('no-store');
  if (isUnstorable) return sendJsonText(response, replyStatus, text, replyHeaders, type);

  // `Vary` cannot name a pattern, so a shared cache could not tell apart the requests that one forwards.
  const isPersonal =
    scope === 'private' || 'set-cookie' in replyHeaders || forwarded.some((name) => name.includes('*'));
  const seconds = config.httpCache.passLifetimes && maxAge !== Infinity ? maxAge : 0;
  const etag = `"${hash('sha256', `${type}${text}`, 'base64url').slice(0, 27)}"`;
  replyHeaders['cache-control'] ??= `${isPersonal ? 'private' : 'public'}, max-age=${seconds}, must-revalidate`;
  replyHeaders.etag = etag;

  const held = receivedHeaders['if-none-match'];
  if (held === '*' || held?.includes(etag)) response.writeHead(304, replyHeaders).end();
  else sendJsonText(response, 200, text, replyHeaders, type);
}
