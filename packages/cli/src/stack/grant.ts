import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { openDatabase } from '@braid/database';
import { ConfigError, createLogger, defineCommand } from '@braid/runtime';
import { grantRole, usersService } from '@braid/users';
import { DATA_FLAG, dataDirFrom } from '../settings/data-folder.js';
import { serverUrlOf } from './stores.js';

export const runGrant = defineCommand(
  {
    name: 'grant',
    about: 'Makes an account a MEMBER, MODERATOR or ADMIN. With the embedded database, stop "braid up" first.',
    operands: ['USERNAME', 'ROLE'],
    flags: { data: DATA_FLAG },
  },
  async ({ USERNAME, ROLE, data }) => {
    const { env } = process;
    const url = serverUrlOf(usersService.name, env);
    const dataDir = dataDirFrom(data, env);
    if (url === undefined && !existsSync(dataDir)) {
      throw new ConfigError(`There is no data folder at ${resolve(dataDir)}. Give --data, or set USERS_DATABASE_URL.`);
    }

    const database = await openDatabase({ url, dataDir, logger: createLogger('braid', env) });
    const { username, role } = await grantRole(database, USERNAME, ROLE).finally(() => database.close());
    console.log(`${username} is now ${role}. Sign in again, or refresh the session, for a token that says so.`);
  },
);
