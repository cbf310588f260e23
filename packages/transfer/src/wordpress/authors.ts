import type { Entry } from '../read/source.js';
import { entryOf, plainText, withoutEmailAddresses, type Fields } from './fields.js';

interface Author {
  readonly line: number;
  readonly login: string;
  readonly name?: string;
  readonly email?: string;
  readonly bio?: string;
}

/** A site's authors: those that the file declares, and those that its posts only name. */
export class Authors {
  readonly #byKey = new Map<string, Author>();
  readonly #keysById = new Map<string, string>();
  readonly #keysByEmail = new Map<string, string>();

  declare(fields: Fields): void {
    const [id, login, email] = [
      fields.id('wp:author_id'),
      fields.get('wp:author_login'),
      fields.get('wp:author_email'),
    ];
    const fullName = `${fields.get('wp:author_first_name')} ${fields.get('wp:author_last_name')}`;
    const name = [fields.get('wp:author_display_name'), fullName]
      .map((html) => withoutEmailAddresses(plainText(html)))
      .find((text) => text !== '');
    const key = keyOf(login);
    const bio = fields.get('wp:author_description');
    this.#byKey.set(key, copyOf({ line: fields.line, login, email, bio, ...(name && { name }) }));
    if (id) this.#keysById.set(id, key);
    if (email) this.#keysByEmail.set(email.toLowerCase(), key);
  }

  /** The id of a post's author, who is added if the file does not declare them. */
  ofPost(creator: string, line: number): string {
    const key = keyOf(creator);
    if (!this.#byKey.has(key)) this.#byKey.set(copyOf(key), copyOf({ line, login: creator }));
    return key;
  }

  /** The id of a comment's author, if they were signed in. A guest can type anyone's address, so that alone is not enough. */
  ofComment(userId: string | undefined, email: string): string | undefined {
    if (userId === undefined) return undefined;
    return this.#keysById.get(userId) ?? this.#keysByEmail.get(email.toLowerCase());
  }

  *entries(): Generator<Entry> {
    for (const [id, { line, login, name, email, bio }] of this.#byKey) {
      // A login may be an email address, and a username is public.
      const username = plainText(login).replace(/(?<=.)@.*|[<>]/g, '') || 'unknown';
      const entry = entryOf('users', line, { id, username, name: name ?? username, email, bio });
      // Of the files that a large site is split into, one may declare an author whom another only names.
      yield { ...entry, isKnownByIdAlone: true };
    }
  }
}

/** WordPress ignores a login's case, and removes angle brackets from it. */
function keyOf(login: string): string {
  return `author:${plainText(login).replace(/[<>]/g, '').toLowerCase().slice(0, 150)}`;
}

/** A string that is cut from a piece of the file keeps that whole piece in memory. */
function copyOf<Value>(value: Value): Value {
  return structuredClone(value);
}
