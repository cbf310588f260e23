import type { RequestContext, Role, ServiceParts, Viewer } from '@braid/kit';
import { Authoring } from './rules/authoring.js';
import { Likes } from './rules/likes.js';
import { PostReader } from './rules/post-reader.js';
import type { Tables } from './store/tables.js';

export interface Context {
  readonly viewer: Viewer | null;
  readonly posts: PostReader;
  readonly authoring: Authoring;
  readonly likes: Likes;
}

export function createContext(
  parts: ServiceParts<Tables>,
  postingRole: Role,
  { viewer, invalidate }: RequestContext,
): Context {
  return {
    viewer,
    posts: new PostReader(parts, viewer),
    authoring: new Authoring(parts.outbox, invalidate, postingRole),
    likes: new Likes(parts.db, invalidate),
  };
}
