import type { Caller, Peer, ServiceParts, Viewer } from '@braid/kit';
import { CommentReader } from './rules/comment-reader.js';
import { Commenting } from './rules/commenting.js';
import { isPublished } from './rules/post-status.js';
import type { Tables } from './store/tables.js';

export interface Context {
  readonly viewer: Viewer | null;
  readonly comments: CommentReader;
  readonly commenting: Commenting;
}

export function createContext(parts: ServiceParts<Tables>, posts: Peer, caller: Caller): Context {
  return {
    viewer: caller.viewer,
    comments: new CommentReader(parts),
    commenting: new Commenting(parts.outbox, caller.outdate, (postId) => isPublished(posts, caller, postId)),
  };
}
