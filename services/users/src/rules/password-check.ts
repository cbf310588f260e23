import { rateLimited } from '@braid/kit';
import { passwordMatches } from '../secrets/passwords.js';
import { countAttempt, forgetAttempts, pruneAttempts } from '../store/password-attempts.js';
import type { Db } from '../store/tables.js';
import type { Login } from '../store/users.js';

const MOST_ATTEMPTS = 10;
const WINDOW_SECONDS = 300;

/** Throttled apart from signing in, so that a stranger's guesses cannot stop the owner from changing the password. */
export function signedInAccount(userId: string): string {
  return `${userId} signed in`;
}

/** The one place where a password is tried, so that no account can be guessed at faster than this allows. */
export class PasswordCheck {
  readonly #db: Db;
  readonly #isThrottled: boolean;

  constructor(db: Db, isThrottled: boolean) {
    this.#db = db;
    this.#isThrottled = isThrottled;
  }

  /** `login` if the password is its own. An `account` that names nobody is throttled alike, so as to tell nothing. */
  async passes(account: string, login: Login | undefined, password: string): Promise<Login | undefined> {
    if (this.#isThrottled) await this.#admit(account);
    if (!(await passwordMatches(password, login?.passwordHash))) return undefined;
    if (this.#isThrottled) await forgetAttempts(this.#db, account);
    return login;
  }

  // Counted before the password is tried. Counting failures afterwards would let any number through at once.
  async #admit(account: string): Promise<void> {
    const { attempts, secondsLeft } = await countAttempt(this.#db, account, WINDOW_SECONDS);
    if (attempts === 1) await pruneAttempts(this.#db);
    if (attempts <= MOST_ATTEMPTS) return;
    throw rateLimited(`Too many passwords were tried for this account. Wait ${secondsLeft} seconds.`, secondsLeft);
  }
}
