import { randomUUID } from 'node:crypto';
import { eventually } from '@braid/kit/testing';
import { expect } from 'vitest';
import { postQuery } from '../support/post-query.js';

export const PATIENCE_MS = 90_000;

/**
 * Resolves once the whole stack works through `url`: each service takes a write or a join, and a delete in posts
 * reaches comments by way of the broker.
 */
export async function untilWhole(url: string, token: string): Promise<void> {
  async function ask<Data>(query: string): Promise<Data> {
    const { data, errors } = await postQuery<Data>(url, query, token);
    expect(errors).toBeUndefined();
    return data;
  }
  const make = async (field: string) =>
    (await ask<{ result: { made: { id: string } } }>(`mutation { result: ${field} }`)).result.made.id;

  const commentId = await eventually(async () => {
    const text = randomUUID();
    const postId = await make(
      `createPost(input: { title: "${text}", body: "b" }) { made: post { id author { name } } }`,
    );
    const id = await make(`addComment(input: { postId: "${postId}", body: "${text}" }) { made: comment { id } }`);
    await ask(`mutation { deletePost(id: "${postId}") { deletedId } }`);
    return id;
  }, PATIENCE_MS);
  const read = `{ comment(id: "${commentId}") { body } }`;
  await eventually(async () => expect(await ask(read)).toEqual({ comment: null }), PATIENCE_MS);
}
