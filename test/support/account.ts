import { randomUUID } from 'node:crypto';
import { PASSWORD, postQuery } from './post-query.js';

export interface Account {
  readonly id: string;
  readonly username: string;
  readonly email: string;
  readonly token: string;
  readonly refreshToken: string;
}

/** The result of one root field of a mutation, which must succeed. */
export async function mutate<Payload>(url: string, field: string, token?: string): Promise<Payload> {
  const query = `mutation { result: ${field.replace(/}\s*$/, 'userErrors { code message } }')} }`;
  const reply = await postQuery<{ result: Payload & { userErrors: unknown[] } }>(url, query, token);
  if (reply.errors || reply.data.result.userErrors.length > 0) throw new Error(`${field}: ${JSON.stringify(reply)}`);
  return reply.data.result;
}

async function startSession(url: string, field: string): Promise<Account> {
  type Session = Pick<Account, 'token' | 'refreshToken'> & { user: Pick<Account, 'id' | 'username'> };
  const { user, token, refreshToken } = await mutate<Session>(
    url,
    `${field} { token: accessToken refreshToken user { id username } }`,
  );
  return { ...user, email: `${user.username}@example.com`, token, refreshToken };
}

export function signUpField(username: string = randomUUID()): string {
  return `signUp(input: { username: "${username}", name: "${username}", email: "${username}@example.com", password: "${PASSWORD}" })`;
}

export const signInField = (username: string) => `signIn(input: { login: "${username}", password: "${PASSWORD}" })`;

export const newAccount = (url: string, username?: string) => startSession(url, signUpField(username));

export const newSession = (url: string, { username }: Account) => startSession(url, signInField(username));

export async function newPost(url: string, by: Account, status = 'PUBLISHED'): Promise<{ id: string; slug: string }> {
  const field = `createPost(input: { title: "Knots", body: "Over, under.", tags: ["rope"], status: ${status} })`;
  return (await mutate<{ post: { id: string; slug: string } }>(url, `${field} { post { id slug } }`, by.token)).post;
}

export async function newComment(url: string, by: Account, postId: string, parentId?: string): Promise<string> {
  const input = `postId: "${postId}", parentId: ${JSON.stringify(parentId ?? null)}, body: "And then?"`;
  const field = `addComment(input: { ${input} }) { comment { id } }`;
  return (await mutate<{ comment: { id: string } }>(url, field, by.token)).comment.id;
}
