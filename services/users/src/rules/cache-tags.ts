import type { UserRow } from '../store/tables.js';

export const userTag = (id: string): string => `user:${id}`;
export const usernameTag = (username: string): string => `username:${username.toLowerCase()}`;

// These tags are invalidated when a user joins or leaves a list, not when a profile is edited.
export const ALL_USERS = 'users';
export const SEARCHES = 'searches';
export const followersTag = (id: string): string => `followers:${id}`;
export const followingTag = (id: string): string => `following:${id}`;
/** On every list of follows, since an account that is deleted may be in any number of them. */
export const FOLLOWS = 'follows';

/** The tags to invalidate when an account is created or deleted. */
export function tagsOfAddOrRemove({ id, username }: UserRow): string[] {
  return [userTag(id), usernameTag(username), ALL_USERS, SEARCHES];
}

export function tagsOfFollow(followerId: string, followeeId: string): string[] {
  return [followingTag(followerId), followersTag(followeeId)];
}
