import { rateLimited } from '@braid/kit';
import { passwordMatches } from '../secrets/hashing.js';
import { countAttempt, forgetAttempts, pruneAttempts } from '../store/password-attempts.js';
import type { Db } from '../store/tables.js';
import { findLogin, type Login } from '../store/users.js';

const MAX_ATTEMPTS = 10;
const WINDOW_SECONDS = 300;

/**
 * The rate limit key for a signed-in user. It differs from the key for signing in, so that a stranger's guesses cannot
 * stop the owner from changing the password.
 */
export function signedInAccount(userId: string): string {
  return `${userId} signed in`;
}

/** Every password check goes through this class, so that its rate limit covers them all. */
export class PasswordCheck {
  readonly #db: Db;
  readonly #isThrottled: boolean;

  constructor(db: Db, isThrottled: boolean) {
    this.#db = db;
    this.#isThrottled = isThrottled;
  }

  /**
   * Returns `login` if the password matches. An unknown `account` is rate limited too, so that the limit does not
   * reveal which accounts exist.
   */
  async passes(account: string, login: Login | undefined, password: string): Promise<Login | undefined> {
    if (this.#isThrottled) await this.#countAttempt(account);
    if (!(await passwordMatches(password, login?.passwordHash))) return undefined;
    if (this.#isThrottled) await forgetAttempts(this.#db, account);
    return login;
  }

  /** As `passes`, for a signed-in user who is asked for their password again. */
  async confirms(userId: string, password: string): Promise<Login | undefined> {
    return this.passes(signedInAccount(userId), await findLogin(this.#db, 'id', userId), password);
  }

  // Counted before the password is tried. Counting failures afterwards would let any number through at once.
  async #countAttempt(account: string): Promise<void> {
    const { attempts, secondsLeft } = await countAttempt(this.#db, account, WINDOW_SECONDS);
    if (attempts === 1) await pruneAttempts(this.#db);
    if (attempts <= MAX_ATTEMPTS) return;
    throw rateLimited(`Too many passwords were tried for this account. Wait ${secondsLeft} seconds.`, secondsLeft);
  }
}
