export const MAX_REDIRECTS = 3;

/** The other redirects turn a POST into a GET. */
export function isRedirect(status: number): boolean {
  return status === 307 || status === 308;
}

/**
 * The path and query that a redirect leads to. Undefined if it leads to another origin, which nobody has configured and
 * which must not get the request's headers.
 */
export function redirectedPath(origin: string, path: string, location: unknown): string | undefined {
  if (typeof location !== 'string' || !URL.canParse(location, origin + path)) return undefined;
  const next = new URL(location, origin + path);
  return next.origin === origin ? next.pathname + next.search : undefined;
}

/** Whether later requests can go straight to `to`. Frameworks add or drop a last slash with a 307, and always do. */
export function isLasting(status: number, from: string, to: string): boolean {
  const withoutSlash = (path: string): string => path.replace(/\/?(\?|$)/, '$1');
  return status === 308 || withoutSlash(from) === withoutSlash(to);
}

/** Says for the log why a redirect was not followed. A query string may hold a secret, so it is left out. */
export function describeRedirect(status: number, location: unknown): string {
  const target = String(location).replace(/\?.*|(?<=\/\/)[^/]*@/gs, '');
  return `status ${status} to ${target}; only a 307 or 308 on the same origin is followed, ${MAX_REDIRECTS} times at most`;
}
