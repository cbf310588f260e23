import type { IncomingHttpHeaders } from 'node:http';
import type { GatewayConfig } from '../config/schema.js';

export type TokenReader = (headers: IncomingHttpHeaders) => IncomingHttpHeaders;

/**
 * Gives the function that copies a token from the configured header or cookie into `Authorization`, unless a bearer
 * token is already there. Verification, forwarding, cache keys and the expiry of streams then need only that header.
 */
export function tokenReader({ header, cookie }: GatewayConfig['auth']['token']): TokenReader | undefined {
  if (header === undefined && cookie === undefined) return undefined;
  return (headers) => {
    if (/^bearer\b/i.test(headers.authorization ?? '')) return headers;
    const found = (header && headers[header]) || (cookie && cookieValue(headers.cookie, cookie));
    const token = typeof found === 'string' && found.replace(/^bearer( +|%20|$)/i, '');
    return token ? { ...headers, authorization: `Bearer ${token}` } : headers;
  };
}

/** Of two cookies with one name, a browser sends the one with the longer path first, and that one is taken. */
function cookieValue(cookies: string | undefined, name: string): string | undefined {
  const pair = cookies?.split(/; */).find((each) => each.startsWith(`${name}=`));
  return pair
    ?.slice(name.length + 1)
    .trim()
    .replace(/^"(.*)"$/, '$1');
}
