import { afterEachStatement, createCounter } from '@braid/kit';

// Each comment has two marks on its post's number line: one where it starts, and one where its last reply ends. The
// starts, by position, are the reading order. A path from the top of the thread would sort the same, but it grows with
// the depth until it no longer fits in an index.
//
// Triggers write the marks, so they are right after an import, a restore, or a write by an older release. An applied
// migration is made of this text: to change it, append a migration.

/** Positions lie between 0 and 2^62. */
const BITS = 62;
/** The room that a mark leaves after the one before it, where there is that much. */
const STRIDE = 2 ** 32;

/** A bulk load plans each statement once, while the tables may still be empty, so only their indexes may be used. */
const PLPGSQL = `language plpgsql set search_path from current
  set plan_cache_mode = force_generic_plan set enable_seqscan = off set enable_sort = off set jit = off`;

/** Gives a post's comments new marks, in one walk: to the first reply, else to the next sibling, else back up. */
const ORDER_THREAD = `
  create function order_thread(post text) returns void ${PLPGSQL} as $$
  declare
    ids text[];
    parents integer[];
    first_replies integer[];
    next_siblings integer[];
    starts integer[];
    ends integer[];
    depths integer[];
    here integer;
    marks integer := 0;
    depth integer := 0;
  begin
    with numbered as (
      select id, parent_id, row_number() over (order by created_at, id)::integer as n from comments where post_id = post
    ), links as (
      -- Each comment meets its replies by sorting, since a join would rely on statistics that a bulk load lacks.
      select id, n, is_reply, min(n) filter (where not is_reply) over family as parent,
        min(n) filter (where is_reply) over family as first_reply,
        lead(n) over (partition by head, is_reply order by n) as next_sibling
      from numbered, lateral (values (id, false), (parent_id, true)) as roles (head, is_reply)
      window family as (partition by head)
    )
    select array_agg(id order by n) filter (where is_reply), array_agg(parent order by n) filter (where is_reply),
      array_agg(first_reply order by n) filter (where not is_reply),
      array_agg(next_sibling order by n) filter (where is_reply), min(n) filter (where is_reply and parent is null)
    into ids, parents, first_replies, next_siblings, here from links;

    starts := array_fill(null::integer, array[coalesce(cardinality(ids), 0)]);
    ends := starts;
    depths := starts;

    while here > 0 loop
      marks := marks + 1;
      if starts[here] is null then
        starts[here] := marks;
        depths[here] := depth;
        if first_replies[here] > 0 then here := first_replies[here]; depth := depth + 1; end if;
      else
        ends[here] := marks;
        if next_siblings[here] > 0 then here := next_siblings[here]; else here := parents[here]; depth := depth - 1; end if;
      end if;
    end loop;

    delete from thread_marks where post_id = post;
    insert into thread_marks (comment_id, is_end, post_id, position, depth)
    select placed.id, mark.is_end, post, mark.n * ${STRIDE}::bigint, placed.depth
    from unnest(ids, starts, ends, depths) as placed (id, first, last, depth),
      lateral (values (false, first), (true, last)) as mark (is_end, n)
    where mark.n is not null;
  end $$;`;

/**
 * Adds a mark just before the position `bound`, and returns its own. Where there is no room, it spreads out the marks
 * of the smallest range around it that is sparse enough. A wider range must be sparser, so an insert moves O(log n)
 * marks on average (the list labelling of Bender, Cole, Demaine, Farach-Colton and Zito).
 */
const ADD_MARK = `
  create function add_mark(post text, comment text, ends boolean, level integer, bound bigint) returns bigint
  ${PLPGSQL} as $$
  declare
    previous bigint := coalesce(
      (select position from thread_marks where post_id = post and position < bound order by position desc limit 1), 0);
    -- A start stays close to the mark before it, which leaves most of the room for its replies.
    placed bigint := previous + least((bound - previous) / case when ends then 2 else 8 end, ${STRIDE});
    low bigint;
    crowd bigint;
    gap bigint;
  begin
    if placed = previous then
      for bits in 8..${BITS} by 2 loop
        low := previous >> bits << bits;
        select count(*) into crowd from thread_marks where post_id = post and position between low and low + (1::bigint << bits) - 1;
        gap := (1::bigint << bits) / (crowd + 2);
        exit when crowd + 2 <= 1.4 ^ bits;
      end loop;
      select low + gap * (count(*) + 1) into placed from thread_marks where post_id = post and position between low and previous;
      update thread_marks set position = low + gap * spread.n
      from (
        select ctid as place, row_number() over (order by position) + (position > previous)::integer as n
        from (select ctid, position from thread_marks where post_id = post and position >= low order by position limit crowd) as crowded
      ) as spread
      where thread_marks.ctid = spread.place;
    end if;
    insert into thread_marks (comment_id, is_end, post_id, position, depth) values (comment, ends, post, placed, level);
    return placed;
  end $$;`;

/** Marks one new comment: before its next sibling, or else before the end of its parent or of the thread. */
const MARK_COMMENT = `
  create function mark_comment(post text, comment text, parent text, created timestamptz) returns void
  ${PLPGSQL} as $$
  declare
    sibling text;
    level integer := coalesce((select depth + 1 from thread_marks where comment_id = parent and not is_end), 0);
    ends boolean;
  begin
    if parent is null then
      select id into sibling from comments where post_id = post and parent_id is null
        and (created_at, id) > (created, comment) order by created_at, id limit 1;
    else
      select id into sibling from comments where parent_id = parent
        and (created_at, id) > (created, comment) order by created_at, id limit 1;
    end if;
    delete from thread_marks where comment_id = comment;
    foreach ends in array array[false, true] loop
      perform add_mark(post, comment, ends, level, coalesce(
        (select position from thread_marks where comment_id = coalesce(sibling, parent) and is_end = (sibling is null)),
        1::bigint << ${BITS}));
    end loop;
  end $$;`;

// Triggers fire by name, so the one of `thread_lengths` has locked the post's row there before its marks are touched.
// A deleted comment leaves its marks behind until the thread is empty, so that a cursor which names it keeps its place.
// The comments that exist already are left to `orderOldThreads`, so that the migration does not read them.
export const THREAD_ORDER = `
  ${createCounter('thread_lengths', { rows: 'comments', per: 'post_id', startsEmpty: true })}

  create table thread_marks (
    comment_id text collate "C" not null,
    is_end boolean not null,
    post_id text collate "C" not null,
    position bigint not null,
    depth integer not null,
    is_gone boolean not null default false,
    primary key (comment_id, is_end)
  );
  create index thread_marks_of_post on thread_marks (post_id, position);
  create index thread_marks_in_reading_order on thread_marks (post_id, position) where not is_end and not is_gone;

  create table unordered_threads (post_id text collate "C" primary key);
  insert into unordered_threads select key from thread_counts;

  ${ORDER_THREAD}
  ${ADD_MARK}
  ${MARK_COMMENT}
  ${afterEachStatement('thread_marks', 'comments', {
    declare: 'added record;',
    insert: `
      for added in
        select post_id, count(*), min(id) as id, min(parent_id) as parent_id, min(created_at) as created_at
        from new_rows group by post_id
      loop
        if added.count > 1 or exists (select from unordered_threads where post_id = added.post_id) then
          perform order_thread(added.post_id);
        else
          perform mark_comment(added.post_id, added.id, added.parent_id, added.created_at);
        end if;
      end loop;`,
    update: 'null;',
    delete: `
      delete from thread_marks where post_id = any(array(
        select distinct post_id from old_rows where not exists (select from thread_lengths where key = post_id)));
      update thread_marks set is_gone = true where comment_id = any(array(select id from old_rows)) and not is_end;`,
  })}`;
