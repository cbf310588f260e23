import { openDatabase } from '@braid/database';
import { createLogger, defineCommand } from '@braid/runtime';
import { issueInvitation, usersService } from '@braid/users';
import { DATA_FLAG, dataDirFrom } from '../settings/data-folder.js';
import { serverUrlOf } from './stores.js';

export const runInvite = defineCommand(
  {
    name: 'invite',
    about:
      'Prints a token with which an address can sign up, even while sign-up is closed. ' +
      'With the embedded database, stop "braid up" first.',
    operands: ['EMAIL'],
    flags: { role: { value: 'ROLE', help: 'MEMBER (the default), MODERATOR or ADMIN' }, data: DATA_FLAG },
  },
  async ({ EMAIL, role = 'MEMBER', data }) => {
    const { env } = process;
    const place = { url: serverUrlOf(usersService.name, env), dataDir: dataDirFrom(data, env) };
    const database = await openDatabase({ ...place, logger: createLogger('braid', env) });
    const token = await issueInvitation(database, EMAIL, role).finally(() => database.close());
    // Only the token goes to standard output, for scripts.
    console.error(`Within 7 days, call signUp with the address ${EMAIL} and this token as "invitation":`);
    console.log(token);
  },
);
