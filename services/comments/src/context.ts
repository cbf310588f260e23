import type { Peer, RequestContext, ServiceParts, Viewer } from '@braid/kit';
import { CommentReader } from './rules/comment-reader.js';
import { Commenting } from './rules/commenting.js';
import { Reporting } from './rules/reporting.js';
import { isPublished } from './rules/visibility.js';
import type { Tables } from './store/tables.js';

export interface Context {
  readonly viewer: Viewer | null;
  readonly comments: CommentReader;
  readonly commenting: Commenting;
  readonly reporting: Reporting;
}

export function createContext(parts: ServiceParts<Tables>, posts: Peer, request: RequestContext): Context {
  const askPosts = (postId: string) => isPublished(posts, request, postId);
  return {
    viewer: request.viewer,
    comments: new CommentReader(parts),
    commenting: new Commenting(parts.outbox, request.invalidate, askPosts),
    reporting: new Reporting(parts.db, askPosts),
  };
}
