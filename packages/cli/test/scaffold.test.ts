import { cp, mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { composeOrThrow } from '@braid/composition';
import { expect, it, onTestFinished } from 'vitest';
import { scaffold } from '../src/scaffold/scaffold.js';
import { SERVICES } from '../src/stack/services.js';

it('makes a service that composes with the others, and whose mutation is nullable and guarded as theirs are', async () => {
  const root = await mkdtemp(join(tmpdir(), 'braid-new-'));
  onTestFinished(() => rm(root, { recursive: true }));
  await cp(new URL('../../kit/package.json', import.meta.url), join(root, 'packages', 'kit', 'package.json'));

  await scaffold('reviews', root);
  const reviews = { name: 'reviews', sdl: await readFile(join(root, 'services', 'reviews', 'schema.graphql'), 'utf8') };
  const subgraphs = [...SERVICES, reviews].map(({ name, sdl }) => ({ name, sdl, url: `http://${name}/graphql` }));

  expect(composeOrThrow(subgraphs).supergraph).toMatch(/setReviewsNote\(.*\): ReviewsNotePayload .*@authenticated/);
});
