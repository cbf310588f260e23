import type { Connection } from '@braid/kit';
import type { UserRow } from './store/tables.js';

export interface UserModel extends UserRow {
  /** Set on the user of a new session, who has proved who they are although the request carried no token. */
  readonly isSessionOwner?: true;
}

export type UserConnectionModel = Connection<UserModel>;
