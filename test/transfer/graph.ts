import { commentsTransfer } from '@braid/comments/transfer';
import { composeOrThrow } from '@braid/composition';
import { loadConfig, startGateway, type GatewayConfigInput } from '@braid/gateway';
import { TOKEN_ALGORITHM, TOKEN_AUDIENCE, TOKEN_ISSUER } from '@braid/kit';
import type { TestBed } from '@braid/kit/testing';
import { postsTransfer } from '@braid/posts/transfer';
import { createLogger } from '@braid/runtime';
import {
  openSource,
  readyImport,
  type ImportOptions,
  type ImportResult,
  type Place,
  type Transfer,
} from '@braid/transfer';
import { JWKS_PATH } from '@braid/users';
import { usersTransfer } from '@braid/users/transfer';
import { postQuery } from '../support/post-query.js';

export const TRANSFERS: readonly Transfer[] = [usersTransfer, postsTransfer, commentsTransfer];

export function placesOn({ database }: TestBed): Place[] {
  return TRANSFERS.map((transfer) => ({ transfer, database, isEmbedded: !process.env.TEST_DATABASE_URL }));
}

export async function importInto(bed: TestBed, path: string, options: ImportOptions = {}): Promise<ImportResult> {
  const file = await openSource(path);
  try {
    return await (
      await readyImport(file, TRANSFERS, options)
    )(placesOn(bed));
  } finally {
    file.close();
  }
}

/** The three services on a bed, behind a gateway that caches. */
export async function startGraph(bed: TestBed): Promise<{ url: string; stop(): Promise<void> }> {
  const users = await bed.start(usersTransfer.service);
  const jwksUrl = users.origin + JWKS_PATH;
  const posts = await bed.start(postsTransfer.service, { jwksUrl });
  const comments = await bed.start(commentsTransfer.service, { jwksUrl, peers: { posts: posts.url } });
  const running = [users, posts, comments];
  const { supergraph } = composeOrThrow(
    TRANSFERS.map(({ service }, index) => ({ ...service, url: running[index]!.url })),
  );

  const defaults = {
    auth: { jwt: [{ jwksUrl, issuer: TOKEN_ISSUER, audience: TOKEN_AUDIENCE, algorithms: [TOKEN_ALGORITHM] }] },
    cache: { enabled: true },
    routes: [{ path: '/avatars/', subgraph: 'users' }],
  } satisfies GatewayConfigInput;
  const config = await loadConfig({ env: {}, flags: { port: 0 }, defaults });
  return startGateway({ supergraph, config, logger: createLogger('gateway', { BRAID_LOG_LEVEL: 'error' }) });
}

/** The value of an operation's one root field. */
export async function ask<Value>(url: string, query: string, token?: string): Promise<Value> {
  const { data, errors } = await postQuery<Record<string, Value>>(url, query, token);
  if (errors) throw new Error(`Expected no errors, but got ${JSON.stringify(errors)}`);
  return Object.values(data)[0]!;
}

export async function signIn(url: string, login: string, password: string): Promise<string | null> {
  const mutation = `mutation { signIn(input: { login: "${login}", password: "${password}" }) { accessToken } }`;
  return (await ask<{ accessToken: string | null }>(url, mutation)).accessToken;
}
