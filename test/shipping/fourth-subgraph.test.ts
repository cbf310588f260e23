import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { braid, braidUp } from '../support/braid-process.js';
import { postQuery, signUp } from '../support/post-query.js';
import { furnishAsClone } from '../support/scratch-clone.js';
import { startTestStack } from '../support/test-stack.js';
import { NewService } from './new-service.js';
import { openSubscription, startLoad } from './traffic.js';

const PATIENTLY = { timeout: 30_000, interval: 100 };
const SCHEMA = 'services/reviews/schema.graphql';
const PROFILE = 'query Profile { user: userByUsername(username: "ada") { name bio reviewsNote } }';

it('ships a fourth subgraph under load, guards its field, moves another to it, and rolls back', async () => {
  const stack = await startTestStack();
  const { url, adminUrl, place } = stack;
  const reviews = new NewService(join(place.cwd, 'services', 'reviews'));
  onTestFinished(() => reviews.stop().then(stack.remove));

  // Without a token of its own, the CLI takes the one that `braid up` keeps in the data folder.
  const cli = (line: string, token?: string) =>
    braid(line.split(' '), { ...place, env: { BRAID_REGISTRY_URL: adminUrl, BRAID_REGISTRY_TOKEN: token } });
  const ada = await signUp(url, 'ada');
  const post = (title: string) =>
    postQuery(url, `mutation { createPost(input: { title: "${title}", body: "Text" }) { post { id } } }`, ada);
  const profile = (bio: string | null, reviewsNote: string | null) => ({
    data: { user: { name: 'ada', bio, reviewsNote } },
  });

  const frontPage = startLoad(url, 'query FrontPage { posts { nodes { title commentCount author { name bio } } } }');
  const live = openSubscription(url, 'subscription { postPublished { title author { bio } } }');
  onTestFinished(() => frontPage.stop().then(live.close));
  const events: unknown[] = [];
  async function expectEvent(title: string, bio: string | null) {
    await post(title);
    events.push({ data: { postPublished: { title, author: { bio } } } });
    await expect.poll(() => live.received, PATIENTLY).toEqual(events);
  }

  // Make it, test it and start it.
  await furnishAsClone(place.cwd);
  expect(await cli('new reviews')).toMatchObject({ status: 0 });
  await reviews.run('build');
  const settings = { DATABASE_URL: place.env.DATABASE_URL, JWKS_URL: `${adminUrl}/.well-known/jwks.json` };
  const [tests, firstUrl] = await Promise.all([reviews.run('test'), reviews.start(settings)]);
  expect(tests).toMatch(/Tests +3 passed/);
  await expect
    .poll(async () => (await (await fetch(`${adminUrl}/status`)).json()).subscriptions.upstreams, PATIENTLY)
    .toBe(1);
  await expectEvent('Before', null);

  // Publish it, and query its field on User.
  const team = (await cli('token issue reviews-ci --subgraph reviews')).stdout.trim();
  expect(await cli(`publish reviews --schema ${SCHEMA} --url ${firstUrl}`, team)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/safe +Field 'reviewsNote' was added[^]*Published as version 2/),
  });
  await expect.poll(() => postQuery(url, PROFILE), PATIENTLY).toEqual(profile(null, null));
  await postQuery(url, 'mutation { setReviewsNote(text: "Five stars") { user { id } } }', ada);
  expect(await postQuery(url, PROFILE)).toEqual(profile(null, 'Five stars'));
  const profiles = startLoad(url, PROFILE);
  onTestFinished(profiles.stop);

  // Be refused when removing that field.
  const headers = { authorization: `Bearer ${team}` };
  const usage = async () => (await fetch(`${adminUrl}/api/usage?coordinate=User.reviewsNote`, { headers })).text();
  await expect.poll(usage, PATIENTLY).toContain('"web"');
  const without = (await readFile(join(place.cwd, SCHEMA), 'utf8')).replace('reviewsNote: String', 'rank: Int');
  await writeFile(join(place.cwd, 'without.graphql'), without);
  expect(await cli('publish reviews --schema without.graphql', team)).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/breaking +Field 'reviewsNote' was removed[^]*- Profile from web 1\.4: \d+ request/),
    stderr: expect.stringContaining('This breaks operations that use User.reviewsNote.'),
  });

  // Move a field to it. The new code starts beside the old, which the rollback will need.
  await reviews.edit('schema.graphql', '"@key"', '"@key", "@override"');
  await reviews.edit('schema.graphql', 'id: ID!', 'id: ID!\n  bio: String @override(from: "users")');
  await reviews.edit('src/resolvers.ts', '  User: {', "  User: {\n    bio: () => 'From reviews',");
  await reviews.run('build');
  const move = `publish reviews --schema ${SCHEMA} --url ${await reviews.start({ ...settings, BRAID_DATA: 'second' })}`;
  expect(await cli(move, team)).toMatchObject({ status: 1, stderr: expect.stringContaining('takes over User.bio') });
  expect(await cli(move)).toMatchObject({ status: 0, stdout: expect.stringContaining('Published as version 3') });
  await expect
    .poll(() => postQuery(url, PROFILE), PATIENTLY)
    .toMatchObject({ data: { user: { bio: 'From reviews' } } });
  await expectEvent('Moved', 'From reviews');

  // Roll back.
  expect(await cli('rollback')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('rolled back to version 2'),
  });
  await expect.poll(() => postQuery(url, PROFILE), PATIENTLY).toEqual(profile(null, 'Five stars'));
  await expectEvent('Rolled back', null);

  await Promise.all([frontPage.stop(), profiles.stop(), live.close()]);
  expect([...frontPage.failures, ...profiles.failures].slice(0, 5)).toEqual([]);
  expect(Math.min(frontPage.answered, profiles.answered)).toBeGreaterThan(0);

  // A restart, on new ports, keeps both the subgraph and the rollback.
  await stack.halt();
  const restarted = await braidUp([], place);
  onTestFinished(async () => void (await restarted.stop()));
  expect(await postQuery(restarted.url, PROFILE)).toEqual(profile(null, 'Five stars'));
  expect((await cli(`history --registry ${restarted.adminUrl}`)).stdout.replace(/ +\S+ \S+ UTC | \(.*/g, '')).toBe(
    '  4 admin rolled back to version 2\n' +
      '  3 admin published reviews\n' +
      '  2 reviews-ci published reviews\n' +
      '  1 braid up published users, posts, comments\n',
  );
}, 600_000);
