import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { ConfigError } from '@braid/runtime';
import { credsAuthenticator, nkeyAuthenticator, type NodeConnectionOptions } from '@nats-io/transport-node';
import type { NatsCredentials } from '../nats-settings.js';

/** Connection options for a list of URLs. The client itself ignores credentials in a URL. */
export function parseNatsUrls(list: string): NodeConnectionOptions {
  const urls = list.split(',').map((text) => {
    const url = URL.parse(text.trim());
    if (url?.hostname && ['nats:', 'tls:'].includes(url.protocol)) return url;
    throw new ConfigError('The NATS URL must look like nats://host:4222 or tls://user:password@host:4222.');
  });
  const user = decodeURIComponent(urls[0]?.username ?? '');
  const pass = decodeURIComponent(urls[0]?.password ?? '');
  return {
    servers: urls.map((url) => url.host),
    ...(urls.some((url) => url.protocol === 'tls:') && { tls: {} }),
    ...(pass ? { user, pass } : user ? { token: user } : {}),
  };
}

/** The options for one connection. Files are read each time, so renewed credentials need no restart. */
export function connectionOptions(list: string, credentials: NatsCredentials = {}): NodeConnectionOptions {
  const { servers, tls, ...urlLogin } = parseNatsUrls(list);
  return { servers, tls: tlsOf(credentials) ?? tls, ...(loginOf(credentials) ?? urlLogin) };
}

function loginOf({ user, password, token, credsFile, nkeyFile }: NatsCredentials): NodeConnectionOptions | undefined {
  if (user) return { user, pass: password };
  if (token) return { token };
  const path = credsFile ?? nkeyFile;
  if (!path) return undefined;

  const variable = credsFile ? 'NATS_CREDS' : 'NATS_NKEY';
  // The client's reader needs Unix line ends, and one after the last line.
  const text = `${read(variable, path).replaceAll('\r', '')}\n`;
  const seed = /\bSU[A-Z2-7]{56}\b/.exec(text)?.[0] ?? text;
  const authenticator = credsFile ? credsAuthenticator(Buffer.from(text)) : nkeyAuthenticator(Buffer.from(seed));
  try {
    authenticator('nonce');
  } catch {
    const expected = credsFile ? "a user's JWT and NKey seed" : "a user's NKey seed, which starts with SU";
    throw new ConfigError(`${variable} names ${path}, which does not hold ${expected}.`);
  }
  return { authenticator };
}

function tlsOf({ caFile, certFile, keyFile }: NatsCredentials): NodeConnectionOptions['tls'] {
  if (!caFile && !certFile) return undefined;
  const tls = {
    ca: caFile && read('NATS_CA', caFile),
    cert: certFile && read('NATS_CERT', certFile),
    key: keyFile && read('NATS_KEY', keyFile),
  };
  if (tls.ca?.includes('CERTIFICATE-----') === false) {
    throw new ConfigError(`NATS_CA names ${caFile}, which holds no certificate in PEM format.`);
  }
  try {
    createSecureContext(tls);
  } catch (error) {
    throw new ConfigError(
      `NATS_CERT and NATS_KEY must name a PEM certificate and its key (${(error as Error).message}).`,
    );
  }
  return tls;
}

function read(variable: string, path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    // The value is left out, in case it is the secret itself and not a path.
    throw new ConfigError(`Cannot read the file that ${variable} names (${(error as NodeJS.ErrnoException).code}).`);
  }
}
