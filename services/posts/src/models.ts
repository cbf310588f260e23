import type { Connection } from '@braid/kit';
import type { PostRow } from './store/tables.js';

export type PostModel = PostRow;

export type PostConnectionModel = Connection<PostModel>;

export interface UserModel {
  readonly id: string;
  /** From the users subgraph by way of the caller, so it may be anything. */
  readonly followingIds?: unknown;
}
