import { randomBytes, timingSafeEqual } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { violatedUniqueIndex } from '@braid/database';
import type { Bearer, Grant, IssuedToken } from '@braid/registry-client';
import { ConfigError } from '@braid/runtime';
import type { Selectable } from 'kysely';
import { noSuchContract } from '../contracts/contracts.js';
import { RequestError } from '../input/request-error.js';
import { contractState } from '../store/contracts.js';
import { withLock } from '../store/locks.js';
import { digest } from '../store/schemas.js';
import type { Db, Tables } from '../store/tables.js';

export interface TokenOptions {
  readonly adminToken: string;
  /** A folder of additional tokens, one in each file. */
  readonly tokenFolder?: string;
}

const ADMIN: Bearer = { role: 'admin', name: 'admin' };
const TOKEN_FILE = /^(?<name>[A-Za-z][\w-]*)\.(?<role>team|gateway|contract)$/;
// A replica of an older release knows no contracts. It must not find such a token, or it would serve it the full graph.
const CONTRACT_HASH_PREFIX = 'contract:';

/** Only a token's hash is stored. A token is random, so a fast hash is enough. */
export class Tokens {
  constructor(
    private readonly db: Db,
    private readonly options: TokenOptions,
  ) {}

  async identify(token: string): Promise<Bearer | undefined> {
    const { adminToken, tokenFolder } = this.options;
    if (isSameSecret(token, adminToken)) return ADMIN;
    const hashes = [digest(token), CONTRACT_HASH_PREFIX + digest(token)];
    const row = await this.db.selectFrom('tokens').selectAll().where('hash', 'in', hashes).executeTakeFirst();
    if (row) return toIssuedToken(row);
    return tokenFolder === undefined ? undefined : await findInFolder(tokenFolder, token);
  }

  async issue({ name, ...grant }: Grant & { name: string }): Promise<{ token: string }> {
    const taken = new RequestError(409, `There is already a token named "${name}". Choose another name.`);
    if (name === ADMIN.name) throw taken;

    const token = newToken();
    const [subgraph, contract] = grant.role === 'team' ? [grant.subgraph, null] : [null, grant.contract ?? null];
    const hash = (contract === null ? '' : CONTRACT_HASH_PREFIX) + digest(token);
    await withLock(this.db, 'contracts', async (tx) => {
      if (contract !== null && !(await contractState(tx, contract))) throw noSuchContract(contract);
      await tx.insertInto('tokens').values({ name, hash, subgraph, contract }).execute();
    }).catch((error: unknown) => Promise.reject(violatedUniqueIndex(error) ? taken : error));
    return { token };
  }

  async list(): Promise<IssuedToken[]> {
    return (await this.db.selectFrom('tokens').selectAll().orderBy('name').execute()).map(toIssuedToken);
  }

  async revoke(name: string): Promise<IssuedToken> {
    const row = await this.db.deleteFrom('tokens').where('name', '=', name).returningAll().executeTakeFirst();
    if (!row) throw new RequestError(404, `No token named "${name}" was issued. "braid token list" shows the names.`);
    return toIssuedToken(row);
  }
}

function toIssuedToken({ name, subgraph, contract, createdAt }: Selectable<Tables['tokens']>): IssuedToken {
  const grant: Grant =
    subgraph === null ? { role: 'gateway', ...(contract !== null && { contract }) } : { role: 'team', subgraph };
  return { name, ...grant, createdAt: createdAt.toISOString() };
}

/**
 * Looks for a token among files that a deployment provides: `NAME.team` publishes the subgraph NAME,
 * `NAME.gateway` reads the graph, and `NAME.contract` only the contract NAME. They are read each time, so that adding
 * or removing one needs no restart.
 */
async function findInFolder(folder: string, token: string): Promise<Bearer | undefined> {
  for (const file of await readdir(folder)) {
    const { name, role } = TOKEN_FILE.exec(file)?.groups ?? {};
    if (!name || !isSameSecret(token, (await readFile(join(folder, file), 'utf8')).trim())) continue;
    if (role === 'contract') return { role: 'gateway', name, contract: name };
    return role === 'team' ? { role, name, subgraph: name } : { role: 'gateway', name };
  }
  return undefined;
}

/** The prefix lets a secret scanner recognize a leaked token. */
export function newToken(): string {
  return `braid_${randomBytes(24).toString('hex')}`;
}

function isSameSecret(a: string, b: string): boolean {
  return timingSafeEqual(Buffer.from(digest(a)), Buffer.from(digest(b)));
}

export function adminTokenFrom(env: NodeJS.ProcessEnv): string | undefined {
  const token = env.BRAID_ADMIN_TOKEN?.trim() || undefined;
  if (token === undefined || /^[\x20-\x7e]+$/.test(token)) return token;
  throw new ConfigError('BRAID_ADMIN_TOKEN cannot be sent in a header. Use printable ASCII on one line.');
}
