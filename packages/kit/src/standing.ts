import { defineEvent, handle, type EventHandler } from '@braid/events';
import { defaultFieldResolver, type GraphQLSchema } from 'graphql';
import { sql, type Kysely } from 'kysely';
import { z } from 'zod';
import { hasRole, requireWriter, ROLES, viewerIds, type Role, type Viewer } from './auth.js';
import { batchedRead, batchLoader } from './store/loaders.js';

/** An account's whole standing. Its `version` rises with each change, and a token has the one that it was signed under. */
export const standingChanged = defineEvent(
  'user.standing_changed',
  1,
  z.object({ userId: z.string().min(1), role: z.enum(ROLES), suspended: z.boolean(), version: z.int().nonnegative() }),
);

/** Keeps the newest standing of each account, so an event that is late or repeated changes nothing. */
export function standingHandler<Tables>(): EventHandler<Tables> {
  const handler = handle<Tables, z.infer<typeof standingChanged.schema>>(standingChanged, async (standing, tx) => {
    await sql`
      insert into kit_standings (id, role, is_suspended, version)
      values (${standing.userId}, ${standing.role}, ${standing.suspended}, ${standing.version})
      on conflict (id) do update
      set role = excluded.role, is_suspended = excluded.is_suspended, version = excluded.version
      where kit_standings.version < excluded.version`.execute(tx);
    return 'done';
  });
  return { ...handler, isUrgent: true };
}

interface Standing {
  readonly id: string;
  readonly role: Role;
  readonly isSuspended: boolean;
  readonly version: number;
}

/** Gives a token's viewer as the account stands now. A role can only fall, so a promotion needs a new token. */
export type ReadStanding = (claimed: Viewer) => Promise<Viewer>;

/** Standings are read from the database each time, so every replica sees a change at once. */
export function standingReader<Tables>(db: Kysely<Tables>): ReadStanding {
  const read = batchedRead(db, 'kit/standings', async (ids) => {
    const { rows } = await sql<Standing>`
      select id, role, is_suspended, version::float8 from kit_standings where id = any(${ids})`.execute(db);
    return rows;
  });

  return async (claimed) => {
    const stored = await batchLoader(viewerIds, read)(claimed.id);
    const isNewer = stored !== null && stored.version > (claimed.standingVersion ?? 0);
    const viewer = isNewer ? withStanding(claimed, stored) : claimed;
    return viewer.isSuspended ? { ...viewer, role: 'MEMBER' } : viewer;
  };
}

function withStanding(claimed: Viewer, { role, isSuspended, version }: Standing): Viewer {
  return { ...claimed, role: hasRole(claimed, role) ? role : claimed.role, isSuspended, standingVersion: version };
}

/** The key, in the resolvers' context, of a function that reads the viewer's standing. It is absent without a token. */
export const CURRENT_VIEWER = Symbol('current viewer');

/** Makes every mutation reject a suspended account, so that a service need not remember to. */
export function rejectSuspendedWriters(schema: GraphQLSchema): void {
  for (const field of Object.values(schema.getMutationType()?.getFields() ?? {})) {
    const { resolve = defaultFieldResolver } = field;
    field.resolve = async (root, args, context: { [CURRENT_VIEWER]?: () => Promise<Viewer> }, info) => {
      const viewer = await context[CURRENT_VIEWER]?.();
      if (viewer) requireWriter(viewer);
      return resolve(root, args, context, info);
    };
  }
}
