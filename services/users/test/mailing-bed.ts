import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { eventually } from '@braid/kit/testing';
import PostalMime from 'postal-mime';
import { expect } from 'vitest';
import { openUsersBed } from './users-bed.js';

export const USER = 'user { id } userErrors { code field }';

/** The users service, with its mail in a folder. */
export async function openMailingBed(settings = {}) {
  const folder = await mkdtemp(join(tmpdir(), 'braid-mail-'));
  const users = await openUsersBed({ BRAID_MAIL_DIR: folder, BRAID_SITE_URL: 'https://blog.example/my', ...settings });
  const db = await users.database.open('users', []);

  /** Waits for the outbox to empty, then removes and returns all the mail, oldest first. */
  async function takeMail() {
    await eventually(async () => expect(await db.selectFrom('mailOutbox').selectAll().execute()).toEqual([]));
    const mail = [];
    for (const name of (await readdir(folder)).sort()) {
      const { to, subject, text } = await PostalMime.parse(await readFile(join(folder, name)));
      mail.push({ to: to.map(({ address }) => address).join(), subject, text, token: /^[\w-]{43}$/m.exec(text)?.[0] });
      await rm(join(folder, name));
    }
    return mail;
  }

  return {
    ...users,
    db,
    takeMail,
    /** The tokens that have come to `address` under a subject with this word. All other mail is dropped. */
    takeTokens: async (address, word) =>
      (await takeMail())
        .filter(({ to, subject }) => to === address && subject.includes(word))
        .map(({ token }) => token),
    close: () => users.close().then(() => rm(folder, { recursive: true })),
  };
}
