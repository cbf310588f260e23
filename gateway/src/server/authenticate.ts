import { remoteKeys, type KeySet, type Logger } from '@braid/runtime';
import { decodeJwt, errors, jwtVerify, type JWTPayload } from 'jose';
import { LRUCache } from 'lru-cache';
import type { GatewayConfig } from '../config/schema.js';
import type { Identity } from '../request/context.js';
import { RequestError } from '../request/errors.js';
import { claimIn } from '../subgraph/claim-headers.js';

type Provider = GatewayConfig['auth']['jwt'][number] & { readonly keys: KeySet };

interface VerifiedToken {
  readonly identity: Identity;
  /** In milliseconds since the epoch. */
  readonly expiresAt: number;
  readonly keys: KeySet;
  readonly keysVersion: number | undefined;
}

const OAUTH_SCOPE_CLAIMS = ['scope', 'scp'];
const REMEMBERED_BYTES = 8 * 1024 * 1024;
const CHALLENGE = { 'www-authenticate': 'Bearer error="invalid_token"' };

/** Verifies bearer tokens against the configured identity providers. */
export class TokenVerifier {
  readonly #providers: readonly Provider[];
  /** A signature costs more to check than most requests do to answer. An entry lasts until its provider's keys change. */
  readonly #verified = new LRUCache<string, VerifiedToken>({
    maxSize: REMEMBERED_BYTES,
    sizeCalculation: (_entry, header) => header.length * 3,
  });

  constructor(providers: GatewayConfig['auth']['jwt'], logger: Logger) {
    this.#providers = providers.map((provider) => ({
      ...provider,
      keys: remoteKeys(provider.jwksUrl, logger, keysUnavailable),
    }));
  }

  /** A scheme other than Bearer is left to the subgraphs, and is anonymous here. A bad token is a `RequestError`. */
  async identify(authorization: string): Promise<Identity | undefined> {
    const known = this.#verified.get(authorization);
    if (known && Date.now() < known.expiresAt && known.keys.version() === known.keysVersion) return known.identity;
    if (!/^bearer\b/i.test(authorization)) return undefined;

    const verified = await this.#verify(authorization.slice('bearer'.length).trim());
    if (verified.keysVersion !== undefined) this.#verified.set(authorization, verified);
    return verified.identity;
  }

  async #verify(token: string): Promise<VerifiedToken> {
    let failure: unknown;
    // The unverified issuer only chooses whose keys to try. No URL is ever taken from a token.
    const providers = this.#providers.filter((each) => each.issuer === issuerOf(token));
    for (const { keys, issuer, audience, clientId, scopesClaim = OAUTH_SCOPE_CLAIMS, algorithms } of providers) {
      const keysVersion = keys.version();
      try {
        // A provider's clock may run ahead, so a token may start a little early. It never ends late.
        const { payload } = await jwtVerify(token, keys, {
          issuer,
          audience,
          algorithms,
          requiredClaims: ['exp'],
          clockTolerance: 30,
        });
        if (clientId !== undefined && ![clientId].flat().some((id) => id === payload.client_id))
          throw new errors.JWTClaimValidationFailed('unexpected client', payload, 'client_id');
        const expiresAt = (payload.exp ?? 0) * 1000;
        if (expiresAt <= Date.now()) throw new errors.JWTExpired('expired', payload);

        const scopes = new Set([scopesClaim].flat().flatMap((claim) => scopesIn(payload, claim)));
        return { identity: { issuer, subject: payload.sub, scopes, claims: payload }, expiresAt, keys, keysVersion };
      } catch (error) {
        failure = error;
      }
    }

    if (failure instanceof RequestError) throw failure;
    if (failure instanceof errors.JWTExpired)
      throw RequestError.of('TOKEN_EXPIRED', 'The token has expired. Get a new one.', undefined, CHALLENGE);
    const claim =
      failure instanceof errors.JWTClaimValidationFailed ? `: its "${failure.claim}" claim is missing or wrong` : '';
    throw RequestError.of('UNAUTHENTICATED', `The token is not valid${claim}.`, undefined, CHALLENGE);
  }
}

function scopesIn(payload: JWTPayload, claim: string): string[] {
  const value = claimIn(payload, claim);
  // OAuth's scopes never hold a space. A role or a group in a list may, and "former admin" must not grant "admin".
  const isSpaceSeparated = typeof value === 'string' || OAUTH_SCOPE_CLAIMS.includes(claim);
  return [value]
    .flat()
    .filter((each) => typeof each === 'string')
    .flatMap((each) => (isSpaceSeparated ? each.split(' ') : each))
    .filter(Boolean);
}

function keysUnavailable(message: string): RequestError {
  return RequestError.of('AUTH_UNAVAILABLE', message, undefined, { 'retry-after': '1' });
}

function issuerOf(token: string): string | undefined {
  try {
    return decodeJwt(token).iss;
  } catch {
    return undefined;
  }
}
