import { violatedUniqueIndex } from '@braid/database';
import type { Bearer, Grant, IssuedToken } from '@braid/registry-client';
import type { Selectable } from 'kysely';
import { digest } from '../digest.js';
import { Rejection } from '../rejection.js';
import type { Db, Tables } from '../store/tables.js';
import { isSameSecret, newToken } from './secrets.js';
import { findInFolder } from './token-folder.js';

export interface TokenOptions {
  readonly adminToken: string;
  /** A folder of further tokens, one to a file. */
  readonly tokenFolder?: string;
}

const ADMIN: Bearer = { role: 'admin', name: 'admin' };

/** Only a token's hash is stored. A token is random, so a fast hash is enough. */
export class Tokens {
  constructor(
    private readonly db: Db,
    private readonly options: TokenOptions,
  ) {}

  async identify(token: string): Promise<Bearer | undefined> {
    const { adminToken, tokenFolder } = this.options;
    if (isSameSecret(token, adminToken)) return ADMIN;
    const row = await this.db.selectFrom('tokens').selectAll().where('hash', '=', digest(token)).executeTakeFirst();
    if (row) return asIssued(row);
    return tokenFolder === undefined ? undefined : await findInFolder(tokenFolder, token);
  }

  async issue({ name, ...grant }: Grant & { name: string }): Promise<{ token: string }> {
    const taken = new Rejection(409, `There is already a token named "${name}". Choose another name.`);
    if (name === ADMIN.name) throw taken;

    const token = newToken();
    const row = { name, hash: digest(token), subgraph: grant.role === 'team' ? grant.subgraph : null };
    await this.db
      .insertInto('tokens')
      .values(row)
      .execute()
      .catch((error: unknown) => Promise.reject(violatedUniqueIndex(error) ? taken : error));
    return { token };
  }

  async list(): Promise<IssuedToken[]> {
    return (await this.db.selectFrom('tokens').selectAll().orderBy('name').execute()).map(asIssued);
  }

  async revoke(name: string): Promise<IssuedToken> {
    const row = await this.db.deleteFrom('tokens').where('name', '=', name).returningAll().executeTakeFirst();
    if (!row) throw new Rejection(404, `No token named "${name}" was issued. "braid token list" shows the names.`);
    return asIssued(row);
  }
}

function asIssued({ name, subgraph, createdAt }: Selectable<Tables['tokens']>): IssuedToken {
  const grant: Grant = subgraph === null ? { role: 'gateway' } : { role: 'team', subgraph };
  return { name, ...grant, createdAt: createdAt.toISOString() };
}
