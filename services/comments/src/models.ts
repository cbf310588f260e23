import type { Connection } from '@braid/kit';
import type { CommentRow } from './store/tables.js';

export type CommentModel = CommentRow;

export type CommentConnectionModel = Connection<CommentModel>;

export interface PostModel {
  readonly id: string;
}

export interface UserModel {
  readonly id: string;
}
