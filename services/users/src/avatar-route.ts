import { requestError, type Route } from '@braid/kit';
import { AVATARS_PATH } from './rules/avatars.js';
import { findAvatar } from './store/avatars.js';
import type { Db } from './store/tables.js';

const AVATAR_URL = new RegExp(`^${AVATARS_PATH}(\\w+)/([0-9a-f]+)(\\?|$)`);

export function avatarRoute(db: Db): Route {
  return async (request, response) => {
    const [, userId, digest] = AVATAR_URL.exec(request.url ?? '') ?? [];
    const image = userId && digest && (await findAvatar(db, userId, digest));
    if (!image) throw requestError('NOT_FOUND', 'There is no such avatar. Read User.avatarUrl again.');

    const etag = `"${digest}"`;
    // A day and no longer, so that shared caches let go of an image that has been removed.
    response.setHeader('cache-control', 'public, max-age=86400, immutable').setHeader('etag', etag);
    if (request.headers['if-none-match']?.includes(etag)) return void response.writeHead(304).end();
    response.writeHead(200, {
      'content-type': image.mediaType,
      'content-length': image.content.length,
      'x-content-type-options': 'nosniff',
    });
    response.end(image.content);
  };
}
