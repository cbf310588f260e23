import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { braid, braidUp } from '../support/braid-process.js';
import { PASSWORD, postQuery, signUp } from '../support/post-query.js';
import { startTestStack, type TestStack } from '../support/test-stack.js';

let stack: TestStack;
beforeAll(async () => {
  stack = await startTestStack();
  await signUp(stack.url, 'Ada');
  await stack.halt();
});
afterAll(() => stack?.remove());

describe('braid grant', () => {
  it('makes the first admin, whatever the letter case', async () => {
    expect(await braid(['grant', 'ada', 'admin'], stack.place)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('now ADMIN'),
    });

    const { url, stop } = await braidUp([], stack.place);
    onTestFinished(async () => void (await stop()));
    const signIn = `mutation { signIn(input: { login: "ada", password: "${PASSWORD}" }) { user { role } } }`;
    expect(await postQuery(url, signIn)).toEqual({ data: { signIn: { user: { role: 'ADMIN' } } } });
  });

  it('takes an unknown role as wrong usage', async () => {
    expect(await braid(['grant', 'ada', 'KING'], stack.place)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('"KING"'),
    });
  });

  it('refuses a name that nobody has', async () => {
    expect(await braid(['grant', 'nobody', 'ADMIN'], stack.place)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('"nobody"'),
    });
  });
});
