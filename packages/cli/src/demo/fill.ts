import { randomBytes } from 'node:crypto';
import type { Database } from '@braid/database';
import { grantRole, issueInvitation } from '@braid/users';
import { demoPosts, othersAfter, PEOPLE, type DemoPerson, type DemoPost } from './content.js';
import { SubgraphClient } from './subgraph-client.js';

interface Account {
  id: string;
  token: string;
}

type Clients = Record<'users' | 'posts' | 'comments', SubgraphClient>;

/**
 * Fills a store that has no accounts, and says whether it did. It goes through the subgraphs' own API, so the content
 * obeys their rules.
 */
export async function seedDemoContent(urlOf: (subgraph: string) => string, usersDatabase: Database): Promise<boolean> {
  const clients: Clients = {
    users: new SubgraphClient(urlOf('users')),
    posts: new SubgraphClient(urlOf('posts')),
    comments: new SubgraphClient(urlOf('comments')),
  };
  const existing = await clients.users.request<{ nodes: unknown[] }>('{ users(first: 1) { nodes { id } } }');
  if (existing.nodes.length > 0) return false;

  const accounts = await Promise.all(PEOPLE.map((person) => signUp(clients.users, usersDatabase, person)));
  try {
    for (const [index, { token }] of accounts.entries()) {
      for (const other of othersAfter(index, 2)) {
        await clients.users.mutate('followUser', { id: accounts[other]!.id }, token);
      }
    }
    for (const post of demoPosts()) await publish(clients, post, accounts);
  } finally {
    for (const { username } of PEOPLE) await grantRole(usersDatabase, username, 'MEMBER');
  }
  return true;
}

async function signUp(users: SubgraphClient, database: Database, { bio, ...person }: DemoPerson): Promise<Account> {
  const email = `${person.username}@example.invalid`;
  // The site may have closed sign-up, or let only admins post. The role lasts until the content is in.
  const invitation = await issueInvitation(database, email, 'ADMIN');
  // The password is forgotten at once and no mail can reach the address, so nobody can sign in to a demo account.
  const input = { ...person, email, invitation, password: randomBytes(24).toString('base64url') };
  const { user, accessToken } = await users.mutate<{ user: { id: string }; accessToken: string }>(
    'signUp',
    { input },
    undefined,
    'accessToken user { id }',
  );
  await users.mutate('updateProfile', { input: { bio } }, accessToken);
  return { id: user.id, token: accessToken };
}

async function publish(clients: Clients, demo: DemoPost, accounts: Account[]): Promise<void> {
  const { author, likedBy, comments, ...input } = demo;
  const tokenOf = (person: number): string => accounts[person]!.token;
  const { post } = await clients.posts.mutate<{ post: { id: string } }>(
    'createPost',
    { input },
    tokenOf(author),
    'post { id }',
  );
  const addComment = (person: number, fields: object): Promise<{ comment: { id: string } }> =>
    clients.comments.mutate('addComment', { input: { postId: post.id, ...fields } }, tokenOf(person), 'comment { id }');

  for (const person of likedBy) await clients.posts.mutate('likePost', { id: post.id }, tokenOf(person));
  for (const { author: commenter, body, authorsReply } of comments) {
    const { comment } = await addComment(commenter, { body });
    if (authorsReply) await addComment(author, { body: authorsReply, parentId: comment.id });
  }
}
