import { handle } from '@braid/events';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { defineService, openServiceTables, standingChanged } from '../src/index.js';
import { eventually, openTestBed } from '../src/testing/index.js';
import { notesService } from './notes-service.js';

let bed, db, replicas;
beforeAll(async () => {
  bed = await openTestBed();
  replicas = [await bed.start(notesService), await bed.start(notesService)];
  db = await openServiceTables(notesService, bed.database);
});
afterAll(() => bed.close());

async function announce(user, version, role, suspended = false) {
  await bed.publish(standingChanged, { userId: user.id, role, suspended, version });
  await eventually(async () => expect(await db.selectFrom('inbox').selectAll().execute()).toEqual([]));
}

/** The viewer's role and what a mutation gives, on which the replicas must agree. */
async function standingOf(user) {
  const [first, second] = await Promise.all(
    replicas.map(async ({ ask, send }) => {
      const { errors } = await send(user, 'mutation { touch }');
      return `${await ask(user, '{ viewerRole }')} ${errors?.[0].extensions.code ?? 'writes'}`;
    }),
  );
  expect(second).toBe(first);
  return first;
}

it('stops the writes of a suspended account, and no other’s, until it is reinstated', async () => {
  const [user, other] = [await bed.issuer.user(), await bed.issuer.user()];
  await announce(user, Date.now(), 'MEMBER', true);
  expect([await standingOf(user), await standingOf(other)]).toEqual(['MEMBER FORBIDDEN', 'MEMBER writes']);
  expect(await replicas[0].ask(null, 'mutation { touch }')).toBe(true);

  await announce(user, Date.now() + 1, 'MEMBER');
  expect(await standingOf(user)).toBe('MEMBER writes');
});

it.each([
  ['a demotion', 'ADMIN', {}, ['MODERATOR'], 'MODERATOR writes'],
  ['a promotion, which needs a new token', 'MEMBER', {}, ['ADMIN'], 'MEMBER writes'],
  ['a suspension, which takes the role too', 'MODERATOR', {}, ['MODERATOR', true], 'MEMBER FORBIDDEN'],
  ['a standing older than the token', 'ADMIN', { ver: 6 }, ['MEMBER', true], 'ADMIN writes'],
  ['a token that knows of a suspension first', 'MEMBER', { ver: 6, suspended: true }, ['MEMBER'], 'MEMBER FORBIDDEN'],
  ['a token from before a reinstatement', 'ADMIN', { ver: 4, suspended: true }, ['ADMIN'], 'ADMIN writes'],
])('weighs the token against %s', async (_, role, claims, standing, expected) => {
  const user = await bed.issuer.user(role, claims);
  await announce(user, 5, ...standing);
  expect(await standingOf(user)).toBe(expected);
});

it.each([[[1, 2, 3]], [[3, 2, 1]], [[2, 3, 3, 1, 2]]])(
  'ends on the latest of events that come as %j',
  async (order) => {
    const user = await bed.issuer.user('ADMIN');
    const standings = { 1: ['MEMBER'], 2: ['ADMIN', true], 3: ['MODERATOR'] };
    for (const version of order) await announce(user, version, ...standings[version]);
    expect(await standingOf(user)).toBe('MODERATOR writes');
  },
);

it('reads no standing for a member’s query', async () => {
  const user = await bed.issuer.user();
  expect(await bed.statementsOf(() => replicas[0].ask(user, '{ viewerRole }'))).toEqual([]);
});

it('keeps standings for a service that handles the event itself too', async () => {
  const heard = [];
  const listening = await bed.start(
    defineService({
      ...notesService,
      name: 'listening',
      assemble: () => ({
        context: () => ({}),
        resolvers: { Mutation: { touch: () => true } },
        handlers: [handle(standingChanged, async ({ userId }) => (heard.push(userId), 'done'))],
      }),
    }),
  );
  const user = await bed.issuer.user();
  await announce(user, 1, 'MEMBER', true);
  await eventually(() => expect(listening.ask(user, 'mutation { touch }')).rejects.toThrow('suspended'));
  expect(heard).toEqual([user.id]);
});

it('starts a service that has a table named standings of its own', async () => {
  const migrations = [{ name: '001-standings', sql: 'create table standings (team text primary key)' }];
  const assemble = () => ({ context: () => ({}), resolvers: { Mutation: { touch: () => true } } });
  const league = await bed.start(defineService({ ...notesService, name: 'league', migrations, assemble }));
  expect(await league.ask(await bed.issuer.user(), 'mutation { touch }')).toBe(true);
});
