const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * Calls `expire` when the bearer JWT in an `Authorization` header runs out, and returns the function that cancels
 * that. The token is not verified here: a false `exp` can only end its own stream, and the subgraph checks the rest.
 */
export function onTokenExpiry(authorization: string | undefined, expire: () => void): () => void {
  const payload = /^bearer +[\w-]+\.([\w-]+)\./i.exec(authorization ?? '')?.[1];
  let expiresAt = NaN;
  try {
    if (payload) expiresAt = (JSON.parse(Buffer.from(payload, 'base64url').toString()) as { exp: number }).exp * 1000;
  } catch {
    // An opaque token may look like a JWT.
  }

  let timer: NodeJS.Timeout | undefined;
  const wait = (): void => {
    const left = expiresAt - Date.now();
    timer = setTimeout(left > LONGEST_TIMER_MS ? wait : expire, Math.max(0, Math.min(left, LONGEST_TIMER_MS)));
  };
  if (Number.isFinite(expiresAt)) wait();
  return () => clearTimeout(timer);
}
