import type { Connection } from '@braid/kit';
import type { PostRow } from './store/tables.js';

export type PostModel = PostRow;

export type PostConnectionModel = Connection<PostModel>;

export interface UserModel {
  readonly id: string;
  /** Sent in the entity representation for `@requires`. A direct client can forge it, so it must be validated. */
  readonly followingIds?: unknown;
}
