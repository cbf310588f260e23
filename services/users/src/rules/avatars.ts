import { readUpload, userError, requireViewer, type Outdate, type Upload, type Viewer } from '@braid/kit';
import { deleteAvatar, replaceAvatar } from '../store/avatars.js';
import type { Db } from '../store/tables.js';
import { lockUsers } from '../store/users.js';
import { userTag } from './cache-tags.js';
import { imageTypeOf } from './image-type.js';
import { sessionEnded, type UserResult } from './user-result.js';

export const MOST_AVATAR_BYTES = 2 * 1024 * 1024;

export class Avatars {
  readonly #db: Db;
  readonly #outdate: Outdate;

  constructor(db: Db, outdate: Outdate) {
    this.#db = db;
    this.#outdate = outdate;
  }

  async set(viewer: Viewer | null, file: Upload): Promise<UserResult> {
    const { id } = requireViewer(viewer);
    const content = await readUpload(file);
    if (!content) return userError('INVALID', 'file', `"file" must be at most 2 MB (${MOST_AVATAR_BYTES} bytes).`);
    const mediaType = imageTypeOf(content);
    if (!mediaType) return userError('INVALID', 'file', '"file" must be a PNG, JPEG or WebP image.');
    return this.#change(id, (tx) => replaceAvatar(tx, id, { mediaType, content }));
  }

  remove(viewer: Viewer | null): Promise<UserResult> {
    const { id } = requireViewer(viewer);
    return this.#change(id, (tx) => deleteAvatar(tx, id));
  }

  #change(id: string, write: (tx: Db) => Promise<void>): Promise<UserResult> {
    return this.#db.transaction().execute(async (tx) => {
      const [user] = await lockUsers(tx, [id]);
      if (!user) throw sessionEnded();
      await write(tx);
      await this.#outdate(tx, [userTag(id)]);
      return { user, userErrors: [] };
    });
  }
}
