import { randomUUID } from 'node:crypto';
import { normalize, noteChanges, numberTakenNames, shorten, type Notes, type Staged } from '@braid/transfer';
import { sql } from 'kysely';
import { emailRule, USERNAME } from '../rules/input.js';

const MAX_USERNAME_LENGTH = 40;
const MAX_CHARACTERS = { name: 100, bio: 1_000 };
/** No mail is sent to this reserved domain. */
const NO_MAIL = '@imported.invalid';
const WITHOUT_ADDRESS = 'users without an email address of their own, who need a token from an admin to sign in';

export function fitUser(input: Record<string, unknown>, notes: Notes): void {
  const user = input as { username: string; email?: string; name?: string; bio?: string };
  if (!USERNAME.test(user.username)) {
    const username = usernameFrom(user.username);
    notes.add('changed', 'usernames with other characters', [`${user.username} is now ${username}`]);
    user.username = username;
  }
  if (!emailRule.safeParse(user.email).success) {
    notes.add('changed', WITHOUT_ADDRESS, [user.username]);
    user.email = randomUUID() + NO_MAIL;
  }
  for (const field of ['name', 'bio'] as const) {
    const text = user[field] && shorten(user[field], MAX_CHARACTERS[field]);
    if (text === undefined || text === user[field]) continue;
    notes.add('changed', `long ${field}s, shortened`, [user.username]);
    user[field] = text;
  }
}

function usernameFrom(login: string): string {
  const words = normalize(login, 'NFKD')
    .replace(/\p{M}/gu, '')
    .match(/[\w.-]+/g);
  const username = (words ?? []).join('-').slice(0, MAX_USERNAME_LENGTH);
  return USERNAME.test(username) ? username : ['author', ...(words ?? [])].join('-');
}

export async function resolveUserConflicts(staged: Staged): Promise<void> {
  const { table } = staged;
  await noteChanges(
    staged,
    WITHOUT_ADDRESS,
    sql`
      update ${table} set email = gen_random_uuid() || ${NO_MAIL}::text
      where position not in (select min(position) from ${table} group by lower(email))
      returning position, username as example`,
  );
  // Anyone can sign up with an author's address, and would then own that author's private posts. So the account must
  // be an admin's, or one that only the owner of the address can be using.
  await noteChanges(
    staged,
    'users who have an account already, by their email address',
    sql`
      update ${table} as staged set id = users.id, is_stored = true from users
      where lower(users.email) = lower(staged.email)
        and (users.email_verified_at is not null or users.password_hash is null or users.role = 'ADMIN')
      returning position, staged.username || ' is ' || users.username as example`,
  );
  await numberTakenNames(staged, {
    column: 'username',
    maxLength: MAX_USERNAME_LENGTH,
    normalize: (username) => sql`lower(${username})`,
    isTaken: (name) => sql`exists (select from users where lower(username) = ${name})`,
    what: 'usernames that were taken',
  });
}
