import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { latencyBucket, RegistryClient, type OperationReport } from '@braid/registry-client';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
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

const STARS = 'query Stars { posts(first: 2) { nodes { stars } } }';

const LINK =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key", "@tag", "@external", "@requires"])';
const ratings = (fields: string) => `${LINK}

type Post @key(fields: "id") {
  id: ID!
  ${fields}
}
`;

const STARS_FIELD = `stars: Int @deprecated(reason: "${MARKUP}")`;
const RATING_FIELD = 'rating: Float @tag(name: "internal")';

/** The report of a gateway of release 0.1.0, which has no text, errors or latency. */
const olderReport = (name: string, count: number): OperationReport => ({
  id: Buffer.from(name).toString('hex'),
  name,
  client: { name: null, version: null },
  count,
  coordinates: [],
});

/** The report of a gateway that withholds texts. Its 10 requests each took between 2 and 3 seconds. */
const WITHHELD: OperationReport = {
  ...olderReport('Withheld', 10),
  name: MARKUP,
  kind: 'mutation',
  cost: 10,
  outcomes: {
    errors: 1,
    errorCodes: [{ code: MARKUP, count: 1 }],
    latency: [...Array<number>(latencyBucket(2_500)).fill(0), 10],
    subgraphs: [],
  },
};

// With FrontPage and Stars, these make 33 operations and 1,045 requests.
const REPORTS = [
  olderReport('Legacy', 1_001),
  WITHHELD,
  ...Array.from({ length: 29 }, (_, at) => olderReport(`Rare${at}`, 1)),
];

describe.skipIf(skipBrowserTests)('the console in Chromium', () => {
  let stack: TestStack;
  let browser: Browser;
  let adminToken: string;
  let registry: RegistryClient;
  let starsCode: string;

  beforeAll(async () => {
    [stack, browser] = await Promise.all([startTestStack('--demo'), launchChromium()]);
    adminToken = (await readFile(join(stack.place.cwd, '.braid', 'admin-token'), 'utf8')).trim();
    registry = new RegistryClient(stack.adminUrl, adminToken);

    // Nothing serves GraphQL at this URL, so the subgraph is down.
    const subgraph = { name: 'ratings', url: `${stack.adminUrl}/ratings` };
    await registry.publish({ subgraphs: [{ ...subgraph, sdl: ratings('stars: Int') }] });
    await registry.publish({ subgraphs: [{ ...subgraph, sdl: ratings(`${STARS_FIELD}\n  ${RATING_FIELD}`) }] });
    await vi.waitFor(() => registry.plan({ query: '{ posts { nodes { rating } } }' }), PATIENTLY);

    const send = async (body: string, client: string) => {
      const headers = { 'content-type': 'application/graphql', 'apollographql-client-name': client };
      const response = await fetch(stack.url, { method: 'POST', headers, body });
      return (await response.json()) as { errors: { extensions: { code: string } }[] };
    };
    // Another page size is the same operation, but misses the gateway's cache, so every request makes its fetches.
    let size = 0;
    const resized = (query: string) => query.replaceAll(/first: \d+/g, `first: ${++size}`);
    for (const client of ['web', 'web', MARKUP]) await send(resized(FRONT_PAGE), client);
    for (const client of ['web', 'ios']) starsCode = (await send(resized(STARS), client)).errors[0]!.extensions.code;
    await report({ operations: REPORTS });
    await vi.waitFor(async () => expect((await registry.insights('hour')).totals.requests).toBe(1_045), PATIENTLY);
  });
  afterAll(async () => {
    await browser?.close();
    await stack?.remove();
  });

  function report(body: { contract?: string; operations: OperationReport[] }): Promise<Response> {
    return fetch(`${stack.adminUrl}/usage`, {
      method: 'POST',
      headers: { authorization: `Bearer ${adminToken}`, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
  }

  interface Visit extends BrowserContextOptions {
    token?: string;
    /** The error statuses that the test causes, which the browser logs. */
    statuses?: number[];
  }

  /** Signs in on a page. The test fails if the page logs an error, asks another origin, or renders a client's markup. */
  async function open(path: string, { token = adminToken, statuses = [], ...options }: Visit = {}): Promise<Page> {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
    const faults: string[] = [];
    const isExpected = (text: string) =>
      statuses.some((status) => text.includes(`responded with a status of ${status}`));
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (line) => line.type() === 'error' && !isExpected(line.text()) && faults.push(line.text()));
    page.on('request', (request) => request.url().startsWith(`${stack.adminUrl}/`) || faults.push(request.url()));
    page.on('request', (request) => request.url() === `${stack.adminUrl}/x` && faults.push('The markup was rendered.'));
    onTestFinished(async ({ task }) => {
      await photograph(page, task.name.slice(0, 30));
      await page.close();
      expect(faults).toEqual([]);
    });

    await page.goto(`${stack.adminUrl}/#${path}`);
    await page.getByLabel('Token').fill(token);
    await press(page, 'Sign in');
    return page;
  }

  async function photograph(page: Page, name: string): Promise<void> {
    const folder = process.env.TEST_SCREENSHOTS;
    if (folder) await page.screenshot({ path: join(folder, `${name.replace(/\W+/g, '-')}.png`), fullPage: true });
  }

  const follow = (page: Page, name: string) =>
    page.locator('main').getByRole('link', { name, exact: true }).first().click();
  const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();
  const textsOf = (page: Page, selector: string) =>
    expect.poll(() => page.locator(selector).allTextContents(), PATIENTLY);

  /** The first `width` cells of each of a table's rows, without operations' ids. */
  const rowsOf = (page: Page, table: string, width: number) =>
    expect.poll(async () => {
      const rows = await page.getByRole('table', { name: table }).locator('tbody tr').allInnerTexts();
      return rows.map((row) => row.split('\t', width).map((cell) => cell.replace(/ [\da-f]{8}/, '').trim()));
    }, PATIENTLY);
  const TIME = expect.stringMatching(/^[\d.]+ m?s$/);

  it('serves its files compressed, under a policy that allows only its own', async () => {
    const get = (headers: Record<string, string>) => fetch(`${stack.adminUrl}/console.js`, { headers });
    const [gzipped, plain] = await Promise.all([
      get({ 'accept-encoding': 'br, gzip' }),
      get({ 'accept-encoding': 'gzip;q=0' }),
    ]);
    expect([gzipped, plain].map(({ headers }) => headers.get('content-encoding'))).toEqual(['gzip', null]);
    expect(await gzipped.text()).toBe(await plain.text());
    expect(plain.headers.get('content-security-policy')).toBe(
      "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    );
    expect((await get({ 'if-none-match': gzipped.headers.get('etag')! })).status).toBe(304);
  });

  it('opens on the traffic, with exact counts and each version marked', async () => {
    const page = await open('');
    // Errors are known for 15 requests, and 3 of those had one.
    const figures = ['1,045', '20%', '3', TIME, TIME, TIME];
    await textsOf(page, '.figures dd').toEqual(figures);
    await textsOf(page, '.notice').toEqual([
      expect.stringMatching(/^1,030 of 1,045 requests came through older gateways/),
    ]);
    await rowsOf(page, 'Errors by code', 2).toEqual([
      [starsCode, '2'],
      [MARKUP, '1'],
    ]);
    await rowsOf(page, 'Subgraphs', 3).toEqual(
      expect.arrayContaining([
        ['posts', '5', '0'],
        ['comments', '3', '0'],
        ['ratings', '2', '2'],
      ]),
    );
    await textsOf(page, '[aria-label=Latency] .version-line').toHaveLength(3);

    for (const range of ['Day', 'Week']) {
      await Promise.all([page.waitForResponse(`**/api/insights?range=${range.toLowerCase()}`), press(page, range)]);
      await textsOf(page, '.figures dd').toEqual(figures);
    }
    await textsOf(page, '.version-label').toEqual(['v1–3', 'v1–3', 'v1–3']);

    // The traffic may straddle the last two steps.
    await page.getByRole('img', { name: /^Requests over time/ }).focus();
    let requests = 0;
    for (const [key, end] of [
      ['End', /to now$/],
      ['ArrowLeft', /to \d\d:\d\d$/],
    ] as const) {
      await page.keyboard.press(key);
      await textsOf(page, '[aria-label=Requests] .readout strong').toEqual([expect.stringMatching(end)]);
      requests += Number((await page.locator('[aria-label=Requests] .readout b').first().innerText()).replace(',', ''));
    }
    expect(requests).toBe(1_045);
  });

  it('sorts, searches and pages the operations, and comes back to the same rows', async () => {
    const page = await open('operations');
    await rowsOf(page, 'Operations', 5).toMatchObject({
      length: 25,
      0: ['Legacy', '1,001', '–', '–', '–'],
      1: [`${MARKUP}mutation`, '10', '1', '10%', expect.stringMatching(/^2\.\d\d s$/)],
      2: ['FrontPage', '3', '0', '0%', TIME],
      3: ['Stars', '2', '2', '100%', TIME],
    });
    await press(page, 'Next');
    await textsOf(page, '[role=status]').toEqual(['26 to 33 of 33']);
    await rowsOf(page, 'Operations', 1).toHaveLength(8);

    await page.getByRole('button', { name: 'Error rate' }).press('Enter');
    await rowsOf(page, 'Operations', 1).toMatchObject({ 0: ['Stars'], 2: ['FrontPage'] });
    await page.keyboard.press('Enter');
    await rowsOf(page, 'Operations', 1).toMatchObject({ 0: ['FrontPage'], 2: ['Stars'] });
    await textsOf(page, '[aria-label=Operations] [aria-sort=ascending]').toEqual(['Error rate']);

    await page.getByLabel('Search').fill('%');
    await textsOf(page, '.empty').toEqual(['No operation matches.']);
    await page.getByLabel('Search').fill('frontp');
    await rowsOf(page, 'Operations', 1).toEqual([['FrontPage']]);
    await follow(page, 'FrontPage');
    await textsOf(page, 'h1').toEqual([expect.stringContaining('FrontPage')]);
    await page.goBack();
    await rowsOf(page, 'Operations', 1).toEqual([['FrontPage']]);
    expect(await page.getByLabel('Search').inputValue()).toBe('frontp');
  });

  it("shows an operation's text, clients, subgraphs and plan", async () => {
    const page = await open('operations');
    await follow(page, 'FrontPage');
    await textsOf(page, '.figures dd').toEqual(['3', '0%', '0', TIME, TIME, TIME]);
    await rowsOf(page, 'Clients', 3).toEqual([
      ['web', '2', '0'],
      [MARKUP, '1', '0'],
    ]);
    await rowsOf(page, 'Subgraphs', 2).toEqual(
      expect.arrayContaining([
        ['posts', '3'],
        ['comments', '3'],
      ]),
    );
    await textsOf(page, '[aria-label=Text] pre').toEqual([
      expect.stringMatching(/^query FrontPage[^]*\n {2}posts\(first: \$/),
    ]);
    await textsOf(page, '[aria-label=Text] .token-field').toContain('username');
    await textsOf(page, '.step').toHaveLength(5);
    await photograph(page, 'an operation');

    await press(page, 'Open in the editor');
    await press(page, 'Plan');
    await textsOf(page, '.step').toHaveLength(5);
  });

  it('says what is missing, rather than showing zeros', async () => {
    const page = await open('operations', { statuses: [404] });
    await follow(page, 'Legacy');
    await textsOf(page, '.figures dd').toEqual(['1,001', '–', '–', '–', '–', '–']);
    await textsOf(page, '.charts .empty').toEqual(['Not reported for this traffic.', 'Not reported for this traffic.']);
    await photograph(page, 'an older gateway');

    await page.goBack();
    await follow(page, MARKUP);
    await rowsOf(page, 'Errors by code', 2).toEqual([[MARKUP, '1']]);
    await textsOf(page, '[aria-label=Text] .empty').toEqual([expect.stringContaining('withholds it')]);

    await fetch(stack.url, { method: 'POST', headers: { 'content-type': 'application/graphql' }, body: '{ nothing }' });
    await page.goto(`${stack.adminUrl}/#operations?sort=errorRate`);
    await page.locator('tr', { hasText: 'invalid' }).getByRole('link').click();
    await textsOf(page, '[aria-label=Text] .empty').toEqual([expect.stringContaining('no valid operation')]);

    await page.goto(`${stack.adminUrl}/#operations?item=0000`);
    await textsOf(page, '.empty').toEqual([expect.stringContaining('no record of this operation')]);
    await page.goto(`${stack.adminUrl}/#subgraphs?item=gone`);
    await textsOf(page, '.empty h2').toEqual(['No traffic in the last hour']);
  });

  it('shows nothing without the token, and keeps it until signed out', async () => {
    const page = await open('subgraphs', { token: 'a guess', statuses: [401] });
    await textsOf(page, '[role=alert]').toEqual([expect.stringContaining('does not know this token')]);

    await page.getByLabel('Token').fill(adminToken);
    await press(page, 'Sign in');
    await page.getByRole('link', { name: 'Tokens' }).waitFor();
    await page.reload();
    await press(page, 'Sign out');
    await page.reload();
    await textsOf(page, 'h1').toEqual([' Braid console']);
  });

  it("shows the subgraphs, and each one's traffic and schema", async () => {
    const page = await open('subgraphs');
    const up = (name: string) => expect.stringMatching(`^${name}up, `);
    await textsOf(page, '.subgraph header').toEqual([up('comments'), up('posts'), 'ratingsdown', up('users')]);

    await follow(page, 'ratings');
    expect(page.url()).toBe(`${stack.adminUrl}/#subgraphs?item=ratings`);
    await textsOf(page, '.figures dd').toEqual(['2', '100%', '2', TIME, TIME, TIME]);
    await rowsOf(page, 'Operations', 3).toEqual([['Stars', '2', '2']]);
    await rowsOf(page, 'Errors by code', 2).toEqual([[starsCode, '2']]);
    await textsOf(page, 'pre .token-string').toContain(`"${MARKUP}"`);
    await textsOf(page, 'pre').toEqual([expect.stringContaining(MARKUP)]);
  });

  it('lists fields with owners and use, the deprecated first', async () => {
    const page = await open('fields');
    await textsOf(page, '.fields tbody tr:first-child td').toEqual([
      `Post.stars Int deprecated${MARKUP}`,
      'ratings',
      '2',
    ]);

    await press(page, 'Post.title');
    await textsOf(page, '.opened .inner td:nth-child(2n)').toEqual(['web ', '2', `${MARKUP} `, '1']);

    await page.getByLabel('Subgraph').selectOption('ratings');
    await textsOf(page, '.disclosure').toEqual(['Post.stars', 'Post.id', 'Post.rating']);
    await page.getByLabel('Search').fill('RAT');
    await textsOf(page, '.disclosure').toEqual(['Post.rating']);
  });

  it('completes and validates in the editor, and lets the keyboard out of it', async () => {
    const page = await open('plan');
    const editor = page.getByRole('textbox', { name: 'Operation' });
    await editor.pressSequentially('{ posts { nodes { nothing');
    await textsOf(page, '.problems li').toEqual([
      expect.stringMatching(/^Line 1: Cannot query field "nothing" on type "Post"/),
    ]);
    await photograph(page, 'a problem in the editor');

    await page.keyboard.press('Control+Backspace');
    await page.keyboard.type('tit');
    await textsOf(page, '[role=option][aria-selected] .cm-completionLabel').toEqual(['title']);
    await photograph(page, 'completion');
    await page.getByRole('option').first().click();
    await textsOf(page, '.cm-line').toEqual(['{ posts { nodes { title}}}']);
    await textsOf(page, '.problems li').toEqual([]);
    // The editor's own styles have applied, although the policy allows no <style> element.
    expect(
      await editor.evaluate((element) => element.ownerDocument.defaultView!.getComputedStyle(element).whiteSpace),
    ).toBe('pre');

    await page.keyboard.press('Control+Enter');
    await textsOf(page, '.step').toEqual(['1 posts query']);
    await page.keyboard.press('Tab');
    await textsOf(page, ':focus').toEqual(['Variables, headers and name']);
    await page.reload();
    await textsOf(page, '.cm-line').toEqual(['{ posts { nodes { title}}}']);
  });

  it('draws a plan and the waterfall of a real run', async () => {
    const page = await open('plan', { statuses: [400] });
    await page.getByLabel('Operation').fill('{ nothing }');
    await press(page, 'Plan');
    await textsOf(page, '[role=alert]').toEqual([expect.stringContaining('Cannot query field "nothing"')]);

    await page.getByLabel('Operation').press('Control+a');
    await page.keyboard.insertText(FRONT_PAGE);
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
    await textsOf(page, '.diff ins').toEqual([`+  ${STARS_FIELD}`, `+  ${RATING_FIELD}`]);
    await textsOf(page, '.diff ins .token-field').toEqual(['stars', 'rating']);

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

    const asTeam = await open('plan', { token });
    await textsOf(asTeam, '.bar nav a').toEqual([
      'Operations',
      'Subgraphs',
      'Graph',
      'Fields',
      'Checks',
      'Versions',
      'Contracts',
      'Plan',
    ]);
    await textsOf(asTeam, 'main button').toEqual(['Plan']);
    await asTeam.getByRole('link', { name: 'Contracts' }).click();
    await textsOf(asTeam, '.empty').toEqual([expect.stringContaining('There is no contract.')]);
    await textsOf(asTeam, 'main button').toEqual([]);

    await press(page, 'Revoke');
    await press(page, 'Revoke ratings-ci');
    await textsOf(page, '.empty').toEqual(['No token has been issued.']);
    await expect(new RegistryClient(stack.adminUrl, token).bearer()).rejects.toMatchObject({ status: 401 });
  });

  it("creates a contract, issues its gateway's token, and removes both", async () => {
    const page = await open('contracts');
    await page.getByLabel('Name').fill('partners');
    await page.getByLabel('Include tags').fill('unused');
    await press(page, 'Create');
    await textsOf(page, '[role=alert]').toEqual([expect.stringContaining('Nothing was saved')]);
    await photograph(page, 'a rejected contract');

    await page.getByLabel('Include tags').clear();
    await page.getByLabel('Exclude tags').fill('internal');
    await press(page, 'Create');
    await rowsOf(page, 'Contracts', 3).toEqual([['partners', 'Everything', 'internal']]);
    await page.getByLabel('Name').fill('partners');
    await press(page, 'Create');
    await textsOf(page, '[role=alert]').toEqual([expect.stringContaining('already a contract "partners"')]);

    await follow(page, 'partners');
    await textsOf(page, 'pre .token-field').toContain('stars');
    await textsOf(page, 'pre .token-field').not.toContain('rating');
    await press(page, 'Issue');
    const asGateway = new RegistryClient(stack.adminUrl, (await page.locator('output').textContent())!);
    expect(await asGateway.bearer()).toMatchObject({ role: 'gateway', contract: 'partners' });
    await photograph(page, 'a contract');

    await follow(page, 'Contracts');
    await press(page, 'Remove');
    await press(page, 'Remove partners and revoke its tokens');
    await textsOf(page, '.empty').toEqual([expect.stringContaining('There is no contract.')]);
    await expect(asGateway.bearer()).rejects.toMatchObject({ status: 401 });
  });

  it("lists checks, and shows one's origin, changes, slower plans and contracts", async () => {
    await registry.saveContract({ name: 'public', includeTags: [], excludeTags: ['internal'] });
    const link = 'https://git.example/graph/pull/7';
    const context = { author: MARKUP, commit: '0123456789abcdef', link };
    const propose = (fields: string) =>
      registry.check({ subgraphs: [{ name: 'ratings', sdl: ratings(fields) }], context });
    const invalid = await propose('title: Int');
    const breaking = await propose(RATING_FIELD);
    const slower = await propose(
      `commentCount: Int @external\n  ${STARS_FIELD} @requires(fields: "commentCount")\n  votes: Int`,
    );

    const page = await open('checks');
    await rowsOf(page, 'Checks', 3).toMatchObject({
      0: [`Check ${slower.id}`, 'passed', 'ratings'],
      1: [`Check ${breaking.id}`, 'breaks clients', 'ratings'],
      2: [`Check ${invalid.id}`, 'invalid', 'ratings'],
    });
    await follow(page, `Check ${invalid.id}`);
    await textsOf(page, '[aria-label=Problems] li').toContainEqual(expect.stringContaining('Post.title'));
    await photograph(page, 'an invalid check');
    await page.goBack();
    await follow(page, `Check ${breaking.id}`);
    await textsOf(page, '[aria-label="Schema changes"] .operation').toEqual(['Stars', 'Stars']);
    await photograph(page, 'a breaking check');
    await page.goBack();

    await follow(page, `Check ${slower.id}`);
    await textsOf(page, '.origin dd').toEqual(expect.arrayContaining([MARKUP, context.commit, link]));
    expect(await page.getByRole('link', { name: link }).getAttribute('href')).toBe(link);
    await textsOf(page, '[aria-label=Plans] li').toEqual([
      expect.stringContaining('Stars, 2 requests this week: 2 sequential fetches become 3'),
    ]);
    await textsOf(page, '[aria-label=Plans] .notice').toEqual([
      expect.stringContaining('31 operations (1,040 requests)'),
    ]);
    // The contract hides `rating`, so its clients do not see it go.
    await textsOf(page, '[aria-label="Schema changes"] li').toContainEqual(
      expect.stringContaining("'rating' was removed"),
    );
    await textsOf(page, '[aria-label="Contract public"] li').toEqual([expect.stringContaining("'votes' was added")]);
    await textsOf(page, '.diff ins').toContain('+  votes: Int');
  });

  it("leads from a breaking change to the page of a contract's operation", async () => {
    await report({ contract: 'public', operations: [{ ...olderReport('Partner', 7), coordinates: ['Post.stars'] }] });
    const { id } = await registry.check({ subgraphs: [{ name: 'ratings', sdl: ratings(RATING_FIELD) }] });
    const page = await open(`checks?item=${id}`);
    await follow(page, 'Partner');
    await textsOf(page, 'h1 .badge').toEqual(['contract public']);
    await textsOf(page, '.figures dd').toContain('7');
  });

  it("follows the system's theme until the switch chooses one", async () => {
    const page = await open('operations', { colorScheme: 'dark' });
    const background = () =>
      expect.poll(() => page.evaluate('getComputedStyle(document.body).backgroundColor'), PATIENTLY);
    const [dark, light] = ['rgb(17, 19, 24)', 'rgb(245, 246, 248)'];
    await background().toBe(dark);
    await press(page, 'Light theme');
    await page.reload();
    await background().toBe(light);
    await press(page, "The system's theme");
    await background().toBe(dark);
    await page.emulateMedia({ colorScheme: 'light' });
    await background().toBe(light);
    await press(page, 'Dark theme');
    await background().toBe(dark);
  });

  it('lets the keyboard skip the navigation, and moves the focus to each new page', async () => {
    const page = await open('checks');
    await page.getByRole('table').waitFor();
    await page.reload();
    await page.getByRole('table').waitFor();
    await page.keyboard.press('Tab');
    await textsOf(page, ':focus').toEqual(['Skip to the content']);
    for (const key of ['Enter', 'Tab', 'Enter']) await page.keyboard.press(key);
    await textsOf(page, 'main:focus h1').toEqual([expect.stringMatching(/^Checks (Check|Publish) \d+/)]);
  });

  it('fits every page on a phone', async () => {
    const page = await open('tokens', { viewport: { width: 360, height: 740 }, colorScheme: 'dark' });
    const [stars] = (await registry.operations({ range: 'hour', search: 'Stars' })).operations;
    const [check] = await registry.checks(1);
    const pages = {
      operations: '[aria-label=Operations]',
      [`operations?item=${stars!.id}`]: '.step',
      subgraphs: '.figures',
      'subgraphs?item=posts': 'pre',
      graph: '.drawing',
      fields: '.fields',
      checks: 'table',
      [`checks?item=${check!.id}`]: '.origin',
      'versions?item=3': '.diff',
      contracts: 'form',
      plan: '.cm-line',
      tokens: '.empty',
    };
    const overflowing = [];
    for (const [path, lastToLoad] of Object.entries(pages)) {
      await page.goto(`${stack.adminUrl}/#${path}`);
      await page.locator(lastToLoad).first().waitFor();
      if (await page.evaluate('document.documentElement.scrollWidth > 360')) overflowing.push(path);
      await photograph(page, `phone ${path.slice(0, 16)}`);
    }
    expect(overflowing).toEqual([]);
  });

  it("keeps the fields under @include in an operation's plan", async () => {
    const text = 'query Bylines($full: Boolean!) { posts { nodes { title author @include(if: $full) { name } } } }';
    const bylines = { ...olderReport('Bylines', 1), kind: 'query', text } as const;
    await report({ operations: [bylines] });
    const page = await open(`operations?item=${bylines.id}`);
    const steps = [expect.stringContaining('posts'), expect.stringContaining('users')];
    await textsOf(page, '.step').toEqual(steps);

    await press(page, 'Open in the editor');
    await press(page, 'Plan');
    await textsOf(page, '.step').toEqual(steps);
  });

  it('draws the subgraphs and the entities that join them', async () => {
    const page = await open('graph');
    await textsOf(page, '.subgraph-node text').toEqual(['comments', 'posts', 'ratings', 'users']);
    await textsOf(page, '.entity-node text').toEqual(expect.arrayContaining(['Post', 'User']));

    await page.getByRole('link', { name: 'subgraph ratings' }).press('Enter');
    await textsOf(page, '.joins li').toEqual([expect.stringMatching(/^Postkey: idid, stars, ratingalso inposts/)]);
    await textsOf(page, '.entity-node.lit text').toEqual(['Post']);
  });

  // This comes last, as it makes every later composition slow.
  it('finds one subgraph and its neighbours among 100', async () => {
    const subgraphs = Array.from({ length: 96 }, (_, at) => ({
      name: `team${at}`,
      url: `${stack.adminUrl}/team${at}`,
      sdl: `${LINK} type Thing${at} @key(fields: "id") { id: ID! own: Int } type Thing${(at + 7) % 96} @key(fields: "id") { id: ID! added: Int }`,
    }));
    expect(await registry.publish({ subgraphs })).toMatchObject({ verdict: 'published' });

    const page = await open('graph');
    await textsOf(page, '.subgraph-node text').toHaveLength(100);
    await page.getByLabel('Search').fill('team42');
    await follow(page, 'team42');
    await textsOf(page, '.drawing text').toEqual(['team35', 'team42', 'team49', 'Thing42', 'Thing49']);
  });
});
