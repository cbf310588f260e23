import { sql } from 'kysely';
import { expect } from 'vitest';
import { postQuery, type Reply } from '../support/post-query.js';
import type { Scene } from './scene.js';

const PIXEL = 'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==';
const TABLES = [
  ...['users', 'follows', 'avatars', 'sessions', 'refresh_tokens', 'password_tokens'].map((name) => `users.${name}`),
  ...['posts.posts', 'posts.likes', 'posts.earlier_slugs', 'comments.comments', 'comments.reports'],
  // The mail relay empties the outbox and makes tokens at its own pace, so only what it leaves alone is compared.
  '(select last_value, is_called from users.mail_outbox_id_seq)',
  "(select hash from users.mailed_tokens where address like 'planted-%')",
];

type Answer = Reply<{ result: unknown } | null | undefined>;

/** Sends one root field, and gives `ok`, `hidden` or the code of the refusal. A refusal must have changed nothing. */
export async function attempt(scene: Scene, url: string, kind: string, field: string, token?: string): Promise<string> {
  const before = kind === 'mutation' && (await digestOf(scene));
  const reply: Answer = field.includes('$file')
    ? await upload(url, `mutation ($file: Upload!) { result: ${field} }`, token)
    : await postQuery(url, `${kind} { result: ${field} }`, token);

  const outcome = outcomeOf(reply);
  if (reply.errors) expect(reply.data?.result ?? null, `the data beside ${outcome}`).toBeNull();
  const isRefusal = outcome !== 'ok' && outcome !== 'hidden';
  if (before && isRefusal) expect(await digestOf(scene), `the tables after ${outcome}`).toEqual(before);
  return outcome;
}

function outcomeOf({ data, errors }: Answer): string {
  if (errors) return errors.map(({ extensions }) => extensions?.code).join();
  const { userErrors = [], ...selected } = Object(data?.result) as { userErrors?: { code: string }[] };
  if (userErrors.length > 0) return userErrors.map(({ code }) => code).join();
  return !data?.result || /:(null|\[\])/.test(JSON.stringify(selected)) ? 'hidden' : 'ok';
}

async function upload(url: string, query: string, token?: string): Promise<Answer> {
  const body = new FormData();
  body.set('operations', JSON.stringify({ query, variables: { file: null } }));
  body.set('map', JSON.stringify({ 0: ['variables.file'] }));
  body.set('0', new Blob([Buffer.from(PIXEL, 'base64')], { type: 'image/png' }), 'pixel.png');
  const headers = { 'apollo-require-preflight': 'true', ...(token && { authorization: `Bearer ${token}` }) };
  return (await fetch(url, { method: 'POST', headers, body })).json();
}

async function digestOf({ db }: Scene): Promise<unknown> {
  const digests = TABLES.map(
    (table) =>
      `(select md5(string_agg(t::text, '' order by t::text)) from ${table} as t) as "${/\w+\.\w+/.exec(table)}"`,
  );
  return (await sql.raw(`select ${digests.join()}`).execute(db)).rows;
}
