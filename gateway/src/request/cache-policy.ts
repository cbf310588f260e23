import type { IncomingHttpHeaders } from 'node:http';

/** Who may keep a response, and for how many seconds. */
export interface CachePolicy {
  readonly scope: 'public' | 'private' | 'none';
  readonly maxAge: number;
}

export const UNCACHEABLE: CachePolicy = { scope: 'none', maxAge: 0 };

/** The policy that a response starts with, before each of its fetches makes it stricter. */
export const UNRESTRICTED: CachePolicy = { scope: 'public', maxAge: Infinity };

/** A response is public only if it says so, and nothing else about it ties it to one viewer. */
export function policyOf(headers: IncomingHttpHeaders): CachePolicy {
  const control = headers['cache-control']?.toString().toLowerCase();
  if (control === undefined || control.includes('no-store')) return UNCACHEABLE;

  const isPersonal = headers['set-cookie'] !== undefined || /authorization|cookie|\*/i.test(String(headers.vary ?? ''));
  const scope = /\bpublic\b/.test(control) && !control.includes('private') && !isPersonal ? 'public' : 'private';
  const seconds = (scope === 'public' && /s-maxage="?(\d+)/.exec(control)) || /max-age="?(\d+)/.exec(control);
  const lifetime = control.includes('no-cache') ? 0 : Math.min(Number(seconds?.[1] ?? 0), 2 ** 31);
  return { scope, maxAge: Math.max(0, lifetime - (Number(headers.age) || 0)) };
}

export function stricter(a: CachePolicy | undefined, b: CachePolicy): CachePolicy {
  if (!a) return b;
  const scope = a.scope === 'none' || b.scope === 'public' ? a.scope : b.scope;
  return { scope, maxAge: Math.min(a.maxAge, b.maxAge) };
}
