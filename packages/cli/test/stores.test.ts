import { expect, it } from 'vitest';
import { dataDirFrom } from '../src/settings/data-folder.js';
import { directUrlOf, serverUrlOf } from '../src/stack/stores.js';

it("prefers a service's own database URL to the shared one, and takes an empty one as unset", () => {
  const env = { DATABASE_URL: 'postgres://shared', BOOK_CLUBS_DATABASE_URL: 'postgres://own', POSTS_DATABASE_URL: ' ' };
  expect([serverUrlOf('book-clubs', env), serverUrlOf('posts', env), serverUrlOf('posts', {})]).toEqual([
    'postgres://own',
    'postgres://shared',
    undefined,
  ]);
});

it('prefers --data to BRAID_DATA, and that to .braid', () => {
  const env = { BRAID_DATA: 'set' };
  expect([dataDirFrom('flag', env), dataDirFrom(undefined, env), dataDirFrom(undefined, {})]).toEqual([
    'flag',
    'set',
    '.braid',
  ]);
});

it("does not pair the shared direct URL with a service's own database", () => {
  const env = {
    DATABASE_URL: 'postgres://pooler',
    DIRECT_DATABASE_URL: 'postgres://shared',
    POSTS_DATABASE_URL: 'postgres://posts',
    COMMENTS_DIRECT_DATABASE_URL: 'postgres://own',
  };
  const urls = ['users', 'posts', 'comments'].map((service) => directUrlOf(service, env));
  expect(urls).toEqual(['postgres://shared', undefined, 'postgres://own']);
});
