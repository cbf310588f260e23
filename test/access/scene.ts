import type { RunningGateway } from '@braid/gateway';
import { openTestBed } from '@braid/kit/testing';
import { grantRole } from '@braid/users';
import { buildClientSchema, getIntrospectionQuery, type GraphQLSchema, type IntrospectionQuery } from 'graphql';
import type { Kysely } from 'kysely';
import { newAccount, newComment, newPost, newSession, type Account } from '../support/account.js';
import { startGatewayFor, startServices, type ServiceUrls } from '../support/own-graph.js';
import { postQuery } from '../support/post-query.js';

export const SIGNED_IN = ['member', 'author', 'moderator', 'admin'] as const;
export type SignedIn = (typeof SIGNED_IN)[number];

/** The services behind a caching gateway, a user of each kind, and what the author has written. */
export interface Scene extends Readonly<Record<SignedIn, Account>> {
  readonly gateway: RunningGateway;
  readonly urls: ServiceUrls;
  readonly schema: GraphQLSchema;
  readonly db: Kysely<unknown>;
  readonly post: { id: string; slug: string };
  readonly draft: { id: string; slug: string };
  readonly commentId: string;
  /** Another user of the same role. */
  enrol(kind: SignedIn): Promise<Account>;
  close(): Promise<void>;
}

export async function openScene(): Promise<Scene> {
  const bed = await openTestBed();
  const urls = await startServices(bed);
  const gateway = await startGatewayFor(urls, { cache: { enabled: true } });

  async function enrol(kind: SignedIn): Promise<Account> {
    const account = await newAccount(urls.users);
    if (kind === 'member' || kind === 'author') return account;
    await grantRole(bed.database, account.username, kind);
    return newSession(urls.users, account);
  }

  const author = await enrol('author');
  const post = await newPost(urls.posts, author);
  return {
    gateway,
    urls,
    schema: buildClientSchema((await postQuery<IntrospectionQuery>(gateway.url, getIntrospectionQuery())).data),
    db: await bed.database.open('audit', []),
    member: await enrol('member'),
    author,
    moderator: await enrol('moderator'),
    admin: await enrol('admin'),
    post,
    draft: await newPost(urls.posts, author, 'DRAFT'),
    commentId: await newComment(urls.comments, author, post.id),
    enrol,
    close: () => gateway.stop().then(bed.close),
  };
}
