import { createLocalJWKSet, errors } from 'jose';
// jose has no CommonJS types, and the package's declarations are also read as CommonJS.
import type { JSONWebKeySet, JWTVerifyGetKey } from 'jose' with { 'resolution-mode': 'import' };
import type { Logger } from './logger.js';

/** Past this age the keys are read again in the background, so that steady traffic never waits for them. */
const REFRESH_MS = 30_000;
/** Past this age no token is verified until the provider has been asked again. */
const MAX_AGE_MS = 60_000;
const COOLDOWN_MS = 1_000;
const TIMEOUT_MS = 3_000;

/** Finds the key of a token, as jose's `jwtVerify` expects. */
export interface KeySet extends JWTVerifyGetKey {
  /**
   * Changes when the keys do, and is undefined while they are too old to trust. A cache of verified tokens reads it
   * before it verifies a token, and uses the result only while the version is the same number.
   */
  version(): number | undefined;
}

/**
 * The keys at a JWKS URL, read again within a minute and when a token names an unknown key. jose's own remote set fails
 * once its copy is old and the URL is down. This one keeps the last good set, so that an outage signs nobody out.
 */
export function remoteKeys(url: string, logger: Logger, unavailable: (message: string) => Error): KeySet {
  let known: { find: JWTVerifyGetKey; json: string; version: number } | undefined;
  let latest: { at: number; succeeded: Promise<boolean> };
  /** When the newest download to have ended, well or not, began. */
  let checkedAt = -Infinity;
  let downloads = 0;
  let newestApplied = 0;

  async function download(): Promise<boolean> {
    const [serial, began] = [++downloads, Date.now()];
    try {
      const response = await fetch(url, { redirect: 'manual', signal: AbortSignal.timeout(TIMEOUT_MS) });
      const json = await response.text();
      if (!response.ok) throw new Error(`It answered with status ${response.status}.`);
      // A slow response must not bring back a key that a later one withdrew.
      if (serial < newestApplied) return true;
      if (json !== known?.json)
        known = { find: createLocalJWKSet(JSON.parse(json) as JSONWebKeySet), json, version: serial };
      newestApplied = serial;
      return true;
    } catch (error) {
      logger.warn({ url, reason: String(error) }, 'could not fetch the keys that verify tokens');
      return false;
    } finally {
      if (serial >= newestApplied) checkedAt = began;
    }
  }

  function refresh(unlessYoungerThanMs: number): Promise<boolean> {
    if (ageOf(latest.at) >= unlessYoungerThanMs) latest = { at: Date.now(), succeeded: download() };
    return latest.succeeded;
  }

  function version(): number | undefined {
    void refresh(REFRESH_MS);
    return ageOf(checkedAt) < MAX_AGE_MS ? known?.version : undefined;
  }

  const find: JWTVerifyGetKey = async (header, token) => {
    if (known) {
      if (version() === undefined) await latest.succeeded;
      try {
        return await known.find(header, token);
      } catch (error) {
        if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
      }
    }
    // The cooldown keeps made-up key ids from becoming traffic to the provider.
    const fetched = (await refresh(COOLDOWN_MS)) || (!known && (await refresh(0)));
    if (fetched && known) return known.find(header, token);
    throw unavailable('The keys that verify tokens cannot be fetched. Try again.');
  };

  latest = { at: Date.now(), succeeded: download() };
  return Object.assign(find, { version });
}

/** A clock that is set back must not make old keys look new. */
function ageOf(time: number): number {
  return Math.abs(Date.now() - time);
}
