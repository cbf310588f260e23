import { remoteKeys, type Logger } from '@braid/runtime';
import { decodeJwt, errors, jwtVerify, type JWTPayload, type JWTVerifyGetKey } from 'jose';
import { LRUCache } from 'lru-cache';
import type { GatewayConfig } from '../config/schema.js';
import { Rejection } from '../errors/rejection.js';
import type { Identity } from './caller.js';

type Provider = GatewayConfig['auth']['jwt'][number] & { readonly keys: JWTVerifyGetKey };

/** A signature costs more to check than most requests do to answer. A withdrawn key is noticed within this time. */
const REMEMBER_MS = 30_000;
const REMEMBERED_BYTES = 8 * 1024 * 1024;
const CHALLENGE = { 'www-authenticate': 'Bearer error="invalid_token"' };

/** Verifies bearer tokens against the configured identity providers. */
export class TokenVerifier {
  readonly #providers: readonly Provider[];
  readonly #verified = new LRUCache<string, { identity: Identity; until: number }>({
    maxSize: REMEMBERED_BYTES,
    sizeCalculation: (_entry, header) => header.length * 3,
  });

  constructor(providers: GatewayConfig['auth']['jwt'], logger: Logger) {
    this.#providers = providers.map((provider) => ({
      ...provider,
      keys: remoteKeys(provider.jwksUrl, logger, keysUnavailable),
    }));
  }

  /** Another scheme than Bearer is for the subgraphs to judge, and anonymous here. A bad token is a `Rejection`. */
  async identify(authorization: string): Promise<Identity | undefined> {
    const known = this.#verified.get(authorization);
    if (known && Date.now() < known.until) return known.identity;
    if (!/^bearer\b/i.test(authorization)) return undefined;

    const claims = await this.#verify(authorization.slice('bearer'.length).trim());
    const scopes = [claims.scope, claims.scp]
      .flat()
      .flatMap((each) => (typeof each === 'string' ? each.split(' ') : []));
    const identity = { issuer: claims.iss ?? '', subject: claims.sub, scopes: new Set(scopes.filter(Boolean)) };
    this.#verified.set(authorization, {
      identity,
      until: Math.min((claims.exp ?? 0) * 1000, Date.now() + REMEMBER_MS),
    });
    return identity;
  }

  async #verify(token: string): Promise<JWTPayload> {
    let failure: unknown;
    // The unverified issuer only chooses whose keys to try. No URL is ever taken from a token.
    for (const { keys, issuer, audience, algorithms } of this.#providers.filter(
      (each) => each.issuer === issuerOf(token),
    )) {
      try {
        // A provider's clock may run ahead, so a token may start a little early. It never ends late.
        const { payload } = await jwtVerify(token, keys, {
          issuer,
          audience,
          algorithms,
          requiredClaims: ['exp'],
          clockTolerance: 30,
        });
        if ((payload.exp ?? 0) * 1000 > Date.now()) return payload;
        failure = new errors.JWTExpired('expired', payload);
      } catch (error) {
        failure = error;
      }
    }

    if (failure instanceof Rejection) throw failure;
    if (failure instanceof errors.JWTExpired)
      throw Rejection.of('TOKEN_EXPIRED', 'The token has expired. Get a new one.', undefined, CHALLENGE);
    const claim =
      failure instanceof errors.JWTClaimValidationFailed ? `: its "${failure.claim}" claim is missing or wrong` : '';
    throw Rejection.of('UNAUTHENTICATED', `The token is not valid${claim}.`, undefined, CHALLENGE);
  }
}

function keysUnavailable(message: string): Rejection {
  return Rejection.of('AUTH_UNAVAILABLE', message, undefined, { 'retry-after': '1' });
}

function issuerOf(token: string): string | undefined {
  try {
    return decodeJwt(token).iss;
  } catch {
    return undefined;
  }
}
