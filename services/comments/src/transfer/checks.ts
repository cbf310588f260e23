import type { Check } from '@braid/transfer';
import { sql } from 'kysely';

export const parentIsOnSamePost: Check = {
  column: 'parentId',
  reason: 'names a comment on another post',
  violations: (incoming) => sql`
    select reply.position from ${incoming} as reply
    join (select id, post_id from ${incoming} as added union all select id, post_id from comments) as parent
      on parent.id = reply.parent_id
    where parent.post_id <> reply.post_id`,
};

export const threadHasNoCycle: Check = {
  column: 'parentId',
  reason: 'leads to a circle of replies',
  async violations(incoming, db) {
    // Ids rise as rows are read, so a circle needs a reply that comes no later than its parent. Most files have none.
    const early = await sql`select from ${incoming} as reply where parent_id >= id limit 1`.execute(db);
    if (early.rows.length === 0) return sql`select 0 as position where false`;

    await sql`
      create temporary table replies as
      select position, id, parent_id from ${incoming} as reply where parent_id is not null;
      create index on replies (parent_id);
      analyze replies`.execute(db);
    // "offset 0" keeps each step on the index, or a deep thread would read every reply once for each level.
    return sql`
      with recursive grounded as (
        select id from replies where not exists (select from replies as parent where parent.id = replies.parent_id)
        union all
        select reply.id from grounded, lateral (select id from replies where parent_id = grounded.id offset 0) as reply
      )
      select position from replies where not exists (select from grounded where grounded.id = replies.id)`;
  },
};

export const guestIsNoMember: Check = {
  column: 'authorId',
  reason: 'is given beside the name of a guest. Keep one of the two',
  violations: (incoming) => sql`
    select position from ${incoming} as comment where guest_name is not null and author_id is not null`,
};
