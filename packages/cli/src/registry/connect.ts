import { RegistryClient, RegistryError } from '@braid/registry-client';
import { ConfigError, UsageError } from '@braid/runtime';
import { printable } from '../printable.js';
import { dataDirFrom } from '../stack/stores.js';
import { readAdminToken } from './admin-token-file.js';

const DEFAULT_URL = 'http://127.0.0.1:4001';
const LOOPBACK = ['127.0.0.1', 'localhost', '[::1]'];

export const REGISTRY_FLAGS = {
  registry: { value: 'URL', help: `The registry (BRAID_REGISTRY_URL, or ${DEFAULT_URL})` },
  json: { help: 'Print the answer as JSON' },
} as const;

/** Asks the registry that the flag or the environment names, with the token that the environment gives. */
export async function askRegistry<Answer>(
  flag: string | undefined,
  ask: (registry: RegistryClient) => Promise<Answer>,
): Promise<Answer> {
  const url = urlFrom(flag, process.env);
  const registry = new RegistryClient(url.origin + url.pathname, await tokenFor(url, process.env));
  return await ask(registry).catch((error: unknown) => {
    if (!(error instanceof RegistryError)) throw error;
    const mend = error.status === 401 ? ' Check BRAID_REGISTRY_TOKEN and BRAID_ADMIN_TOKEN.' : '';
    throw new ConfigError(printable(error.message) + mend);
  });
}

export function printAnswer<Answer>(answer: Answer, json: true | undefined, asText: (answer: Answer) => string): void {
  console.log(json ? JSON.stringify(answer, null, 2) : asText(answer));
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
  // The token that `braid up` keeps is for this machine's registry, and is sent to no other.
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
    throw new ConfigError('The token holds a character that no token has. Paste it again.');
  return token;
}
