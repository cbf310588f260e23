import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createSecureContext, type ConnectionOptions } from 'node:tls';
import { ConfigError } from '@braid/runtime';

export type Tls = ConnectionOptions | false;

export interface TlsSettings {
  /** The URL without its TLS parameters, to which node-postgres would give meanings of its own. */
  readonly url: string;
  /** How to connect, and for `prefer` and `allow` what to try when the server rejects that. */
  readonly attempts: readonly [first: Tls, fallback?: Tls];
  readonly negotiation: string | undefined;
  /** The `sslmode`, if one was given that encrypts without checking the server's certificate. */
  readonly unverifiedMode: string | undefined;
}

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
const FILES = ['sslrootcert', 'sslcert', 'sslkey'];
const PARAMETER = /^(ssl(mode|rootcert|cert|key|password|crl|negotiation)?|uselibpqcompat)(=|$)/;
const LEGACY_MODES: Record<string, string> = { false: 'disable', 0: 'disable', 'no-verify': 'no-verify' };

/** Reads `sslmode` and its companions as libpq does: from the URL, then `PGSSL…` variables, then ~/.postgresql. */
export function readTlsSettings(url: string, env: NodeJS.ProcessEnv): TlsSettings {
  const [, base = '', query = ''] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
  const parameters = new URLSearchParams(query);
  const others = query.split('&').filter((pair) => pair && !PARAMETER.test(pair));
  const inUrl = (name: string) => parameters.getAll(name).at(-1) || undefined;
  const setting = (name: string) => inUrl(name) ?? (env[`PG${name.toUpperCase()}`] || undefined);

  function file(name: string, usualName: string): string | undefined {
    const home = homeOf(env);
    const usual = home && join(home, '.postgresql', usualName);
    const path = setting(name) ?? (usual && existsSync(usual) ? usual : undefined);
    try {
      return path && readFileSync(path, 'utf8');
    } catch (error) {
      throw new ConfigError(
        `Cannot read the database's ${name} at ${path} (${(error as NodeJS.ErrnoException).code}).`,
      );
    }
  }

  // node-postgres takes `ssl=true`, or a certificate with no mode, as a demand for verified TLS. That is not weakened.
  const legacy = inUrl('ssl');
  const implied = legacy ? (LEGACY_MODES[legacy] ?? 'verify-full') : FILES.some(inUrl) ? 'verify-full' : undefined;
  const trustsSystem = setting('sslrootcert') === 'system';
  const negotiation = setting('sslnegotiation');
  const given = inUrl('sslmode') ?? implied ?? setting('sslmode');
  const mode = given ?? (trustsSystem || negotiation === 'direct' ? 'verify-full' : 'prefer');
  if (!MODES.includes(mode) && mode !== 'no-verify') {
    throw new ConfigError(`The database's sslmode is "${mode}". Use one of ${MODES.join(', ')}.`);
  }
  if (trustsSystem && mode !== 'verify-full') {
    throw new ConfigError(`sslrootcert=system needs sslmode=verify-full, but the database's sslmode is "${mode}".`);
  }
  if (negotiation === 'direct' && ['disable', 'allow', 'prefer'].includes(mode)) {
    throw new ConfigError(`sslnegotiation=direct needs sslmode=require or stronger, but the database's is "${mode}".`);
  }

  const rest = { url: others.length > 0 ? `${base}?${others.join('&')}` : base, negotiation };
  if (mode === 'disable') return { ...rest, attempts: [false], unverifiedMode: undefined };

  const ca = trustsSystem || mode === 'no-verify' ? undefined : file('sslrootcert', 'root.crt');
  const cert = file('sslcert', 'postgresql.crt');
  const key = cert && file('sslkey', 'postgresql.key');
  const tls: ConnectionOptions = {
    secureContext: contextOf({ ca, cert, key, passphrase: inUrl('sslpassword'), crl: file('sslcrl', 'root.crl') }),
    rejectUnauthorized: ca !== undefined || mode.startsWith('verify-'),
    // A public authority signs for anyone, so the name goes unchecked only under an authority that the user chose.
    ...(ca !== undefined && mode !== 'verify-full' && { checkServerIdentity: () => undefined }),
  };
  return {
    ...rest,
    attempts: mode === 'prefer' ? [tls, false] : mode === 'allow' ? [false, tls] : [tls],
    unverifiedMode: tls.rejectUnauthorized || mode === 'no-verify' ? undefined : given,
  };
}

function contextOf(options: ConnectionOptions): ConnectionOptions['secureContext'] {
  try {
    return createSecureContext(options);
  } catch (error) {
    throw new ConfigError(`Cannot use the database's sslcert, sslkey or sslcrl (${(error as Error).message}).`);
  }
}

/** A container may run as a user id that has no account, and so no home. */
function homeOf(env: NodeJS.ProcessEnv): string | undefined {
  try {
    return env.HOME ?? homedir();
  } catch {
    return undefined;
  }
}
