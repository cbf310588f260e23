import { ConfigError, remoteKeys, type KeySet, type Logger } from '@braid/runtime';
import { createLocalJWKSet, type JSONWebKeySet } from 'jose';
import { serviceUnavailable } from '../errors.js';

/** Finds the key of a token in a given set, or in the one at a URL. */
export function keySourceOf(service: string, keys: JSONWebKeySet | string | undefined, logger: Logger): KeySet {
  if (typeof keys === 'object') return Object.assign(createLocalJWKSet(keys), { version: () => 0 });
  if (keys) return remoteKeys(keys, logger, serviceUnavailable);
  throw new ConfigError(
    `The ${service} service needs JWKS_URL to verify tokens. Set it to /.well-known/jwks.json of the users service.`,
  );
}
