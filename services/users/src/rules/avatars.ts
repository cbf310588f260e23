import { readUpload, requireWriter, userError, type Invalidate, type Upload, type Viewer } from '@braid/kit';
import { deleteAvatar, replaceAvatar } from '../store/avatars.js';
import type { Db, ImageType } from '../store/tables.js';
import { lockUsers } from '../store/users.js';
import { userTag } from './cache-tags.js';
import { sessionEnded, type UserResult } from './errors.js';

export const AVATARS_PATH = '/avatars/';
export const MAX_AVATAR_BYTES = 2 * 1024 * 1024;

/** The URL holds a digest of the image, so a browser can cache it and still never show an old one. */
export function avatarUrlOf(userId: string, digest: string): string {
  return `${AVATARS_PATH}${userId}/${digest}`;
}

export class Avatars {
  readonly #db: Db;
  readonly #invalidate: Invalidate;

  constructor(db: Db, invalidate: Invalidate) {
    this.#db = db;
    this.#invalidate = invalidate;
  }

  async set(viewer: Viewer | null, file: Upload): Promise<UserResult> {
    const { id } = requireWriter(viewer);
    const content = await readUpload(file);
    if (!content) return userError('INVALID', 'file', `"file" must be at most 2 MB (${MAX_AVATAR_BYTES} bytes).`);
    const mediaType = imageTypeOf(content);
    if (!mediaType) return userError('INVALID', 'file', '"file" must be a PNG, JPEG or WebP image.');
    return this.#change(id, (tx) => replaceAvatar(tx, id, { mediaType, content }));
  }

  remove(viewer: Viewer | null): Promise<UserResult> {
    const { id } = requireWriter(viewer);
    return this.#change(id, (tx) => deleteAvatar(tx, id));
  }

  #change(id: string, write: (tx: Db) => Promise<void>): Promise<UserResult> {
    return this.#db.transaction().execute(async (tx) => {
      const [user] = await lockUsers(tx, [id]);
      if (!user) throw sessionEnded();
      await write(tx);
      await this.#invalidate(tx, [userTag(id)]);
      return { user, userErrors: [] };
    });
  }
}

// Each format's signature in hexadecimal, with the start of the chunk or marker that must follow it.
const SIGNATURES: [ImageType, RegExp][] = [
  ['image/png', /^89504e470d0a1a0a0000000d49484452/],
  ['image/jpeg', /^ffd8ff[c-f]/],
  ['image/webp', /^52494646.{8}57454250565038(20|4c|58)/],
];

/** The type of an image by its content, whatever its sender calls it. */
function imageTypeOf(content: Uint8Array): ImageType | undefined {
  const beginning = Buffer.from(content.subarray(0, 16)).toString('hex');
  return SIGNATURES.find(([, pattern]) => pattern.test(beginning))?.[0];
}
