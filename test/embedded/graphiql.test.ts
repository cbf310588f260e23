import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { launchChromium, skipBrowserTests } from '../support/chromium.js';
import { postQuery, signUp } from '../support/post-query.js';
import { startTestStack, type TestStack } from '../support/test-stack.js';

const PATIENTLY = { timeout: 30_000, interval: 200 };

describe.skipIf(skipBrowserTests)('GraphiQL in Chromium', () => {
  let stack: TestStack;
  let browser: Browser;
  beforeAll(async () => {
    stack = await startTestStack('--demo');
    browser = await launchChromium();
  });
  afterAll(async () => {
    await browser?.close();
    await stack?.remove();
  });

  async function openExample(name: string) {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    onTestFinished(() => page.close());
    const faults: string[] = [];
    const origins = new Set<string>();
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on('request', (request) => origins.add(new URL(request.url()).origin));

    await page.goto(stack.url);
    await page.getByRole('button', { name, exact: true }).click();
    await page.locator('.graphiql-query-editor').getByText(name, { exact: true }).waitFor();
    return { page, faults, origins };
  }

  const run = (page: Page) => page.locator('.graphiql-execute-button').click();

  // The editor draws only the lines in view, so the text comes from its model.
  async function result(page: Page): Promise<unknown> {
    const text = await page
      .locator('.result-window .CodeMirror')
      .evaluate((editor: HTMLElement & { CodeMirror: { getValue(): string } }) => editor.CodeMirror.getValue());
    return text ? JSON.parse(text) : undefined;
  }

  it('runs the first example across three subgraphs, loading nothing from elsewhere', async () => {
    const { page, faults, origins } = await openExample('FrontPage');
    await run(page);

    const comment = { body: expect.any(String), author: { username: expect.any(String) } };
    const post = {
      title: expect.any(String),
      author: { name: expect.any(String) },
      comments: { nodes: expect.arrayContaining([comment]) },
    };
    await expect.poll(() => result(page), PATIENTLY).toEqual({ data: { posts: { nodes: [post, post, post] } } });
    if (process.env.TEST_SCREENSHOT) await page.screenshot({ path: process.env.TEST_SCREENSHOT });
    expect(faults).toEqual([]);
    expect([...origins]).toEqual([new URL(stack.url).origin]);
  });

  it('merges the parts of a deferred reply', async () => {
    const { page, faults } = await openExample('Deferred');
    const reply = page.waitForResponse((response) => response.request().postData()?.includes('@defer') ?? false);
    await run(page);

    expect((await reply).headers()['content-type']).toMatch(/^multipart\/mixed/);
    const post = { title: expect.any(String), commentCount: expect.any(Number), comments: { nodes: [{}] } };
    await expect.poll(() => result(page), PATIENTLY).toMatchObject({ data: { posts: { nodes: [post, post, post] } } });
    expect(faults).toEqual([]);
  });

  it('shows a joined event from a subscription', async () => {
    const token = await signUp(stack.url, 'herald');
    const { page, faults } = await openExample('Live');
    await run(page);

    // Nothing tells a client when its subscription has reached the subgraph, so publish until one is heard.
    const publishAndLook = async () => {
      await postQuery(stack.url, 'mutation { createPost(input: { title: "News", body: "." }) { post { id } } }', token);
      return result(page);
    };
    await expect.poll(publishAndLook, PATIENTLY).toEqual({
      data: { postPublished: { title: 'News', author: { name: 'herald' } } },
    });
    expect(faults).toEqual([]);
  });

  it('asks for a password of your own before it signs up', async () => {
    const { page } = await openExample('SignUp');
    await run(page);
    await expect
      .poll(() => result(page), PATIENTLY)
      .toMatchObject({
        data: { signUp: { accessToken: null, userErrors: [{ field: 'password' }] } },
      });
  });

  it('publishes with the token from the Headers pane', async () => {
    const token = await signUp(stack.url, 'typist');
    const { page } = await openExample('Publish');
    await page.getByRole('button', { name: 'Headers' }).click();
    await page.locator('.graphiql-editor-tool .CodeMirror:visible').click();
    await page.keyboard.insertText(JSON.stringify({ Authorization: `Bearer ${token}` }));
    await run(page);
    await expect
      .poll(() => result(page), PATIENTLY)
      .toMatchObject({
        data: { createPost: { post: { author: { name: 'typist' } }, userErrors: [] } },
      });
  });
});
