import { createLocalJWKSet, errors, type JSONWebKeySet, type JWTVerifyGetKey } from 'jose';
import type { Logger } from './logger.js';

const FRESH_MS = 60_000;
const COOLDOWN_MS = 1_000;
const TIMEOUT_MS = 3_000;

/**
 * The keys at a JWKS URL, read again every minute and when a token names an unknown key. jose's own remote set fails
 * once its copy is old and the URL is down. This one keeps the last good set, so that an outage signs nobody out.
 */
export function remoteKeys(url: string, logger: Logger, unavailable: (message: string) => Error): JWTVerifyGetKey {
  let known: JWTVerifyGetKey | undefined;
  let latest: { at: number; succeeded: Promise<boolean> };

  async function download(): Promise<boolean> {
    try {
      const response = await fetch(url, { redirect: 'manual', signal: AbortSignal.timeout(TIMEOUT_MS) });
      const body = await response.text();
      if (!response.ok) throw new Error(`It answered with status ${response.status}.`);
      known = createLocalJWKSet(JSON.parse(body) as JSONWebKeySet);
      return true;
    } catch (error) {
      logger.warn({ url, reason: String(error) }, 'could not fetch the keys that verify tokens');
      return false;
    }
  }

  function refresh(unlessYoungerThanMs: number): Promise<boolean> {
    if (Date.now() - latest.at >= unlessYoungerThanMs) latest = { at: Date.now(), succeeded: download() };
    return latest.succeeded;
  }

  latest = { at: Date.now(), succeeded: download() };

  return async (header, token) => {
    if (known) {
      void refresh(FRESH_MS);
      try {
        return await known(header, token);
      } catch (error) {
        if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
      }
    }
    // The cooldown keeps made-up key ids from becoming traffic to the provider.
    const fetched = (await refresh(COOLDOWN_MS)) || (!known && (await refresh(0)));
    if (fetched && known) return known(header, token);
    throw unavailable('The keys that verify tokens cannot be fetched. Try again.');
  };
}
