import { openTestBed } from '@braid/kit/testing';
import { grantRole, usersService } from '../src/index.js';

export const PASSWORD = 'correct horse';
export const SESSION = 'token: accessToken refreshToken user { id email } userErrors { code field }';

/** The running service, and the calls that most tests need. */
export async function openUsersBed(settings = {}) {
  const bed = await openTestBed();
  const users = await bed.start(usersService, { env: { BRAID_STATEMENT_TIMEOUT_MS: '60000', ...settings } });
  let count = 0;

  function trySignUp(changes = {}) {
    const username = `user${++count}`;
    const input = { username, email: `${username}@example.com`, password: PASSWORD, name: 'Someone', ...changes };
    return users.ask(null, `mutation ($input: SignUpInput!) { signUp(input: $input) { ${SESSION} } }`, { input });
  }

  const signUp = (changes = {}) => trySignUp(changes).then((session) => ({ ...session, ...session.user }));

  return {
    ...bed,
    ...users,
    trySignUp,
    signUp,
    async signUpAs(role) {
      const username = `${role}${++count}`;
      const user = await signUp({ username });
      await grantRole(bed.database, username, role);
      return user;
    },
    signIn: (login, password = PASSWORD) =>
      users.ask(null, `mutation ($input: SignInInput!) { signIn(input: $input) { ${SESSION} } }`, {
        input: { login, password },
      }),
    follow: (viewer, id, verb = 'followUser') =>
      users.ask(
        viewer,
        `mutation ($id: ID!) { ${verb}(id: $id) { user { viewerIsFollowing } userErrors { code field } } }`,
        { id },
      ),
    me: (viewer) => users.ask(viewer, '{ me { id } }'),
  };
}
