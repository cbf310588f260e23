import type { UserRow } from '../store/tables.js';

export const userTag = (id: string): string => `user:${id}`;
export const usernameTag = (username: string): string => `username:${username.toLowerCase()}`;

// Of which users are in a list, whatever their profiles say.
export const ALL_USERS = 'users';
export const SEARCHES = 'searches';
export const followersTag = (id: string): string => `followers:${id}`;
export const followingTag = (id: string): string => `following:${id}`;
/** On every list of follows, since an account that is deleted may be in any number of them. */
export const FOLLOWS = 'follows';

/** What is outdated when an account is made or deleted. */
export function tagsOfPresence({ id, username }: UserRow): string[] {
  return [userTag(id), usernameTag(username), ALL_USERS, SEARCHES];
}

export function tagsOfFollow(followerId: string, followeeId: string): string[] {
  return [followingTag(followerId), followersTag(followeeId)];
}
