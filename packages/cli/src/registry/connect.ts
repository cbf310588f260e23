import { RegistryClient, RegistryError } from '@braid/registry-client';
import { ConfigError, UsageError } from '@braid/runtime';
import { dataDirFrom, readAdminToken } from '../settings/data-folder.js';
import { escapeControlCharacters } from '../terminal/text.js';

const DEFAULT_URL = 'http://127.0.0.1:4001';
const LOOPBACK = ['127.0.0.1', 'localhost', '[::1]'];

export const REGISTRY_FLAGS = {
  registry: { value: 'URL', help: `The registry (BRAID_REGISTRY_URL, or ${DEFAULT_URL})` },
  json: { help: 'Print the result as JSON' },
} as const;

/** Calls the registry that `--registry` or the environment names, with the token from the environment. */
export async function callRegistry<Result>(
  flag: string | undefined,
  call: (registry: RegistryClient) => Promise<Result>,
): Promise<Result> {
  const url = urlFrom(flag, process.env);
  const registry = new RegistryClient(url.origin + url.pathname, await tokenFor(url, process.env));
  return await call(registry).catch((error: unknown) => {
    if (!(error instanceof RegistryError)) throw error;
    const hint = error.status === 401 ? ' Check BRAID_REGISTRY_TOKEN and BRAID_ADMIN_TOKEN.' : '';
    throw new ConfigError(escapeControlCharacters(error.message) + hint);
  });
}

export function printResult<Result>(result: Result, json: true | undefined, asText: (result: Result) => string): void {
  console.log(json ? JSON.stringify(result, null, 2) : asText(result));
}

function urlFrom(flag: string | undefined, env: NodeJS.ProcessEnv): URL {
  const text = flag ?? (env.BRAID_REGISTRY_URL?.trim() || DEFAULT_URL);
  const url = /^https?:\/\//i.test(text) ? URL.parse(text) : null;
  if (url) return url;
  throw new UsageError(
    `${flag ? '--registry' : 'BRAID_REGISTRY_URL'} is "${text}". Give a URL such as ${DEFAULT_URL}.`,
  );
}

async function tokenFor({ hostname }: URL, env: NodeJS.ProcessEnv): Promise<string> {
  // The token that `braid up` saves belongs to this machine's registry, so it is never sent to another host.
  const token =
    env.BRAID_REGISTRY_TOKEN?.trim() ||
    env.BRAID_ADMIN_TOKEN?.trim() ||
    (LOOPBACK.includes(hostname) && (await readAdminToken(dataDirFrom(undefined, env))));
  if (!token)
    throw new ConfigError(
      "The registry needs a token. Set BRAID_REGISTRY_TOKEN to a team's, BRAID_ADMIN_TOKEN, " +
        'or BRAID_DATA to the data folder of "braid up".',
    );
  if (!/^[\x20-\x7e]+$/.test(token))
    throw new ConfigError('The token has a character that is not printable ASCII. Paste it again.');
  return token;
}
