import type { Connection } from '@braid/kit';
import type { CommentRow, ReportRow } from './store/tables.js';

export type CommentModel = CommentRow;

export type CommentConnectionModel = Connection<CommentModel>;

export type ReportModel = ReportRow;

export type ReportConnectionModel = Connection<ReportModel>;

export interface PostModel {
  readonly id: string;
}

export interface UserModel {
  readonly id: string;
}
