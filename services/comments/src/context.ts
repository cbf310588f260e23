import type { Peer, RequestContext, ServiceParts, Viewer } from '@braid/kit';
import { CommentReader } from './rules/comment-reader.js';
import { Commenting, isPublished } from './rules/commenting.js';
import type { Tables } from './store/tables.js';

export interface Context {
  readonly viewer: Viewer | null;
  readonly comments: CommentReader;
  readonly commenting: Commenting;
}

export function createContext(parts: ServiceParts<Tables>, posts: Peer, request: RequestContext): Context {
  return {
    viewer: request.viewer,
    comments: new CommentReader(parts),
    commenting: new Commenting(parts.outbox, request.invalidate, (postId) => isPublished(posts, request, postId)),
  };
}
