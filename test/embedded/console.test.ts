import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { RegistryClient } from '@braid/registry-client';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { launchChromium, skipBrowserTests } from '../support/chromium.js';
import { startTestStack, type TestStack } from '../support/test-stack.js';

const PATIENTLY = { timeout: 30_000, interval: 200 };
const MARKUP = '<img src=x onerror=alert(1)>';

const FRONT_PAGE = `query FrontPage {
  posts(first: 5) {
    nodes {
      title
      author { name }
      comments(first: 3) {
        nodes {
          body
          author { username }
        }
      }
    }
  }
  me { name }
}`;

const ratings = (
  fields: string,
) => `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key"])

type Post @key(fields: "id") {
  id: ID!
  ${fields}
}
`;

describe.skipIf(skipBrowserTests)('the console in Chromium', () => {
  let stack: TestStack;
  let browser: Browser;
  let adminToken: string;
  let registry: RegistryClient;

  beforeAll(async () => {
    [stack, browser] = await Promise.all([startTestStack('--demo'), launchChromium()]);
    adminToken = (await readFile(join(stack.place.cwd, '.braid', 'admin-token'), 'utf8')).trim();
    registry = new RegistryClient(stack.adminUrl, adminToken);

    // Nothing serves GraphQL at this URL, so the subgraph is down.
    const subgraph = { name: 'ratings', url: `${stack.adminUrl}/ratings` };
    await registry.publish({ subgraphs: [{ ...subgraph, sdl: ratings('stars: Int') }] });
    const deprecated = `stars: Int @deprecated(reason: "${MARKUP}")\n  rating: Float`;
    await registry.publish({ subgraphs: [{ ...subgraph, sdl: ratings(deprecated) }] });
    for (const client of ['web', 'web', MARKUP]) {
      const headers = { 'content-type': 'application/graphql', 'apollographql-client-name': client };
      await fetch(stack.url, { method: 'POST', headers, body: FRONT_PAGE });
    }
  });
  afterAll(async () => {
    await browser?.close();
    await stack?.remove();
  });

  async function open(path: string, token = adminToken): Promise<Page> {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    const faults: string[] = [];
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (line) => line.text().includes('Content Security Policy') && faults.push(line.text()));
    page.on('request', (request) => request.url().startsWith(stack.adminUrl) || faults.push(request.url()));
    onTestFinished(async ({ task }) => {
      const folder = process.env.TEST_SCREENSHOTS;
      if (folder) await page.screenshot({ path: join(folder, `${task.name.slice(0, 30).replace(/\W+/g, '-')}.png`) });
      const injected = await page.locator('main img').count();
      await page.close();
      expect({ faults, injected }).toEqual({ faults: [], injected: 0 });
    });

    await page.goto(`${stack.adminUrl}/#${path}`);
    await page.getByLabel('Token').fill(token);
    await press(page, 'Sign in');
    return page;
  }

  const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();
  const textsOf = (page: Page, selector: string) =>
    expect.poll(() => page.locator(selector).allTextContents(), PATIENTLY);

  it('shows nothing without the token, and keeps it until signed out', async () => {
    const page = await open('subgraphs', 'a guess');
    await textsOf(page, '[role=alert]').toEqual([expect.stringContaining('does not know this token')]);

    await page.getByLabel('Token').fill(adminToken);
    await press(page, 'Sign in');
    await page.getByRole('link', { name: 'Tokens' }).waitFor();
    await page.reload();
    await press(page, 'Sign out');
    await page.reload();
    await textsOf(page, 'h1').toEqual([' Braid console']);
  });

  it('shows the subgraphs, their health and their schemas', async () => {
    const page = await open('subgraphs');
    const up = (name: string) => expect.stringMatching(`^${name}up, `);
    await textsOf(page, '.subgraph header').toEqual([up('comments'), up('posts'), 'ratingsdown', up('users')]);

    await page.getByRole('link', { name: 'ratings', exact: true }).click();
    await textsOf(page, 'pre').toEqual([expect.stringContaining(MARKUP)]);
  });

  it('lists fields with owners and use, the deprecated first', async () => {
    const page = await open('fields');
    await textsOf(page, '.fields tbody tr:first-child td').toEqual([
      `Post.stars Int deprecated${MARKUP}`,
      'ratings',
      '0',
    ]);

    await press(page, 'Post.title');
    await textsOf(page, '.opened .inner td:nth-child(2n)').toEqual(['web ', '2', `${MARKUP} `, '1']);

    await page.getByLabel('Subgraph').selectOption('ratings');
    await textsOf(page, '.disclosure').toEqual(['Post.stars', 'Post.id', 'Post.rating']);
    await page.getByLabel('Search').fill('RAT');
    await textsOf(page, '.disclosure').toEqual(['Post.rating']);
  });

  it('draws a plan and the waterfall of a real run', async () => {
    const page = await open('plan');
    await page.getByLabel('Operation').fill('{ nothing }');
    await press(page, 'Plan');
    await textsOf(page, '[role=alert]').toEqual([expect.stringContaining('Cannot query field "nothing"')]);

    await page.getByLabel('Operation').fill(FRONT_PAGE);
    await press(page, 'Run');
    await textsOf(page, '[aria-label=Result] pre').toEqual([expect.stringContaining('"username"')]);

    // Steps that wait for the same things share a column.
    const columns: Record<number, string[]> = {};
    for (const step of await page.locator('.step').all()) {
      (columns[(await step.boundingBox())!.x] ??= []).push((await step.textContent())!.replace(/^\d+ /, ''));
    }
    expect(Object.values(columns).map((column) => column.sort())).toEqual([
      ['posts query', 'users query'],
      ['comments posts.nodes', 'users posts.nodes.author'],
      ['users posts.nodes.comments.nodes.author'],
    ]);

    const barOf = async (subgraph: string) =>
      (await page.locator('.fetch', { hasText: subgraph }).locator('.track span').boundingBox())!;
    const [posts, comments] = [await barOf('posts'), await barOf('comments')];
    expect(comments.x).toBeGreaterThan(posts.x);
    await page.locator('.fetch', { hasText: 'comments' }).click();
    await textsOf(page, '[aria-label^="Step "] pre').toEqual([expect.stringContaining('comments(first: 3)')]);
  });

  it("shows a version's changes and diff, and rolls back", async () => {
    const page = await open('versions');
    await textsOf(page, '.diff del').toEqual(['-  stars: Int']);
    await textsOf(page, '.diff ins').toEqual([`+  stars: Int @deprecated(reason: "${MARKUP}")`, '+  rating: Float']);

    await page.getByRole('link', { name: /^Version 2/ }).click();
    await press(page, 'Roll back to this version');
    await press(page, 'Serve version 2 now');
    await textsOf(page, '.changes li:first-child').toEqual([
      expect.stringMatching(/^breakingField 'rating' was removed/),
    ]);
    expect(await registry.versions(1)).toMatchObject([{ number: 4, action: { kind: 'rollback', to: 2 } }]);
    await registry.rollback(3);
  });

  it('issues a token that opens less of the console, and revokes it', async () => {
    const page = await open('tokens');
    await page.getByLabel('Name').fill('ratings-ci');
    await page.getByLabel('Subgraph').fill('ratings');
    await press(page, 'Issue');
    const token = (await page.locator('output').textContent())!;

    const asTeam = await open('plan', token);
    await textsOf(asTeam, '.bar nav a').toEqual(['Subgraphs', 'Fields', 'Versions', 'Plan']);
    await textsOf(asTeam, 'main button').toEqual(['Plan']);

    await press(page, 'Revoke');
    await press(page, 'Revoke ratings-ci');
    await textsOf(page, '.empty').toEqual(['No token has been issued.']);
    await expect(new RegistryClient(stack.adminUrl, token).bearer()).rejects.toMatchObject({ status: 401 });
  });
});
