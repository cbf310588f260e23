import { openDatabase } from '@braid/database';
import { createLogger } from '@braid/runtime';
import { grantRole } from '@braid/users';
import { newAccount, newSession, type Account } from '../support/account.js';

/** Signs a new moderator up at `url`, which leads to the users service of that database. */
export async function newModerator(url: string, databaseUrl: string): Promise<Account> {
  const account = await newAccount(url);
  const database = await openDatabase({ url: databaseUrl, logger: createLogger('faults') });
  await grantRole(database, account.username, 'moderator').finally(() => database.close());
  return newSession(url, account);
}
