CREATE SCHEMA comments;


CREATE FUNCTION comments.hold_alive(wanted text, lock_key bigint, is_shared boolean) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
      begin
        if is_shared then perform pg_advisory_xact_lock_shared(lock_key); else perform pg_advisory_xact_lock(lock_key); end if;
        return not exists (select from tombstones where id = wanted);
      end $$;


CREATE FUNCTION comments.keep_author_counts() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'comments'
    AS $$
    declare emptied text[];
    begin
      case tg_op
        when 'INSERT' then 
    with written as (
      insert into author_counts (key, count)
      select key, sum(step) from (select author_id as key, 1 as step from new_rows where true) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = author_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'UPDATE' then 
    with written as (
      insert into author_counts (key, count)
      select key, sum(step) from (select author_id as key, 1 as step from new_rows where true union all select author_id as key, -1 as step from old_rows where true) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = author_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'DELETE' then 
    with written as (
      insert into author_counts (key, count)
      select key, sum(step) from (select author_id as key, -1 as step from old_rows where true) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = author_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        else delete from author_counts;
      end case;
      if emptied is not null then delete from author_counts where key = any(emptied); end if;
      return null;
    end $$;


CREATE FUNCTION comments.keep_comment_counts() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'comments'
    AS $$
    declare emptied text[];
    begin
      case tg_op
        when 'INSERT' then 
    with written as (
      insert into comment_counts (key, count)
      select key, sum(step) from (select post_id as key, 1 as step from new_rows where not is_deleted) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = comment_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'UPDATE' then 
    with written as (
      insert into comment_counts (key, count)
      select key, sum(step) from (select post_id as key, 1 as step from new_rows where not is_deleted union all select post_id as key, -1 as step from old_rows where not is_deleted) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = comment_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'DELETE' then 
    with written as (
      insert into comment_counts (key, count)
      select key, sum(step) from (select post_id as key, -1 as step from old_rows where not is_deleted) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = comment_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        else delete from comment_counts;
      end case;
      if emptied is not null then delete from comment_counts where key = any(emptied); end if;
      return null;
    end $$;


CREATE FUNCTION comments.keep_thread_counts() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'comments'
    AS $$
    declare emptied text[];
    begin
      case tg_op
        when 'INSERT' then 
    with written as (
      insert into thread_counts (key, count)
      select key, sum(step) from (select post_id as key, 1 as step from new_rows where parent_id is null) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = thread_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'UPDATE' then 
    with written as (
      insert into thread_counts (key, count)
      select key, sum(step) from (select post_id as key, 1 as step from new_rows where parent_id is null union all select post_id as key, -1 as step from old_rows where parent_id is null) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = thread_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'DELETE' then 
    with written as (
      insert into thread_counts (key, count)
      select key, sum(step) from (select post_id as key, -1 as step from old_rows where parent_id is null) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = thread_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        else delete from thread_counts;
      end case;
      if emptied is not null then delete from thread_counts where key = any(emptied); end if;
      return null;
    end $$;


CREATE TABLE comments.author_counts (
    key text NOT NULL COLLATE pg_catalog."C",
    count integer NOT NULL
)
WITH (fillfactor='80');


CREATE TABLE comments.comment_counts (
    key text NOT NULL COLLATE pg_catalog."C",
    count integer NOT NULL
)
WITH (fillfactor='80');


CREATE TABLE comments.comments (
    id text NOT NULL COLLATE pg_catalog."C",
    post_id text NOT NULL COLLATE pg_catalog."C",
    parent_id text COLLATE pg_catalog."C",
    author_id text COLLATE pg_catalog."C",
    body text NOT NULL,
    is_deleted boolean DEFAULT false NOT NULL,
    created_at timestamp(3) with time zone DEFAULT now() NOT NULL,
    updated_at timestamp(3) with time zone DEFAULT now() NOT NULL,
    CONSTRAINT comments_check CHECK (((NOT is_deleted) OR ((body = ''::text) AND (author_id IS NULL))))
);


CREATE TABLE comments.idempotency_keys (
    user_id text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C",
    input_hash text NOT NULL,
    result_id text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);


CREATE TABLE comments.imported_ids (
    source text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL COLLATE pg_catalog."C",
    digest uuid NOT NULL
);


CREATE TABLE comments.inbox (
    id uuid NOT NULL,
    event jsonb NOT NULL,
    due_at timestamp with time zone DEFAULT now() NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    last_error text,
    set_aside_at timestamp with time zone
);


CREATE TABLE comments.migrations (
    name text NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
);


CREATE TABLE comments.outbox (
    "position" bigint NOT NULL,
    event jsonb NOT NULL,
    leased_until timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL
);


ALTER TABLE comments.outbox ALTER COLUMN "position" ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME comments.outbox_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


CREATE TABLE comments.restored_exports (
    id text NOT NULL,
    restored_at timestamp with time zone DEFAULT now() NOT NULL
);


CREATE TABLE comments.thread_counts (
    key text NOT NULL COLLATE pg_catalog."C",
    count integer NOT NULL
)
WITH (fillfactor='80');


CREATE TABLE comments.tombstones (
    id text NOT NULL COLLATE pg_catalog."C",
    buried_at timestamp with time zone DEFAULT now() NOT NULL
);


INSERT INTO comments.author_counts VALUES
	('user_0hp9xapuqsw540af391c701', 1),
	('user_0hp9xatvdlc63f270a9c600', 1),
	('user_0hp9xaps2coff54f4be09c1', 2),
	('user_0hp9xb07xzk853d73b65d45', 1),
	('user_0hp9xb2n5nc5331eb4b86c6', 1);


INSERT INTO comments.comment_counts VALUES
	('post_0hp9xapzads2e6d19d63ec2', 2),
	('post_0hp9xayqq3cbcd25304d3d0', 1),
	('post_0hp9xatvi806e3e1e4e2500', 3);


INSERT INTO comments.comments VALUES
	('comment_0hp9xaq2hco734972527de8', 'post_0hp9xapzads2e6d19d63ec2', 'comment_0hp9xaq1tfkaf6f24489a7e', 'user_0hp9xaps2coff54f4be09c1', 'A reply', false, '2026-12-21 03:46:10.794+00', '2026-12-21 03:46:10.794+00'),
	('comment_0hp9xaq36tc61d787b54559', 'post_0hp9xapzads2e6d19d63ec2', NULL, 'user_0hp9xapuqsw540af391c701', 'Second', false, '2026-12-21 03:46:10.825+00', '2026-12-21 03:46:10.825+00'),
	('comment_0hp9xaq1tfkaf6f24489a7e', 'post_0hp9xapzads2e6d19d63ec2', NULL, NULL, '', true, '2026-12-21 03:46:10.761+00', '2026-12-21 03:46:10.84+00'),
	('comment_0hp9xatvkjcb74d7348a500', 'post_0hp9xatvi806e3e1e4e2500', NULL, 'user_0hp9xatvdlc63f270a9c600', 'Imported too', false, '2026-12-21 03:46:17.034+00', '2026-12-21 03:46:17.034+00'),
	('comment_0hp9xays6k843dd25a95f3c', 'post_0hp9xayqq3cbcd25304d3d0', NULL, 'user_0hp9xaps2coff54f4be09c1', 'Once', false, '2026-12-21 03:46:25.428+00', '2026-12-21 03:46:25.428+00'),
	('comment_0hp9xb09240fd3de5cd5190', 'post_0hp9xatvi806e3e1e4e2500', NULL, 'user_0hp9xb07xzk853d73b65d45', 'And then?', false, '2026-12-21 03:46:27.895+00', '2026-12-21 03:46:27.895+00'),
	('comment_0hp9xb2ppgw29dede861474', 'post_0hp9xatvi806e3e1e4e2500', NULL, 'user_0hp9xb2n5nc5331eb4b86c6', 'And then?', false, '2026-12-21 03:46:32.031+00', '2026-12-21 03:46:32.031+00');


INSERT INTO comments.idempotency_keys VALUES
	('user_0hp9xaps2coff54f4be09c1', 'k', 'XBT4ilSEKXgiq17kB29-XwmTw0bNgGgRLe-YmTnYUS0', 'comment_0hp9xays6k843dd25a95f3c', '2026-12-21 03:46:25.427966+00');


INSERT INTO comments.imported_ids VALUES
	('default', '1', 'comment_0hp9xatvkjcb74d7348a500', 'be3f045c-082f-481a-1ea7-3da9383a8945');


INSERT INTO comments.inbox VALUES
	('dcab8854-0459-4466-8ab9-eb857b448e17', '{"id": "dcab8854-0459-4466-8ab9-eb857b448e17", "data": {"userId": "user_0hp9xb07xzk853d73b65d45"}, "type": "user.deleted", "version": 1, "occurredAt": "2026-12-21T03:46:27.969Z"}', '2026-12-21 03:46:32.66099+00', 2, 'error: new row for relation "tombstones" violates check constraint "closed"', NULL);


INSERT INTO comments.migrations VALUES
	('events/001-outbox-and-inbox', '2026-12-21 03:46:15.224219+00'),
	('kit/001-tombstones-and-idempotency-keys', '2026-12-21 03:46:15.224219+00'),
	('001-comments', '2026-12-21 03:46:15.224219+00'),
	('transfer/001-imported-ids', '2026-12-21 03:46:15.224219+00');


INSERT INTO comments.outbox OVERRIDING SYSTEM VALUE VALUES
	(4, '{"id": "e95c686f-b271-464a-adc0-225d642d8010", "data": {"postId": "post_0hp9xatvi806e3e1e4e2500", "commentId": "comment_0hp9xb2ppgw29dede861474"}, "type": "comment.added", "version": 1, "occurredAt": "2026-12-21T03:46:32.034Z"}', '-infinity');


INSERT INTO comments.restored_exports VALUES
	('519f5716-4804-4d45-a673-733a10ca7604', '2026-12-21 03:46:15.525233+00');


INSERT INTO comments.thread_counts VALUES
	('post_0hp9xapzads2e6d19d63ec2', 2),
	('post_0hp9xayqq3cbcd25304d3d0', 1),
	('post_0hp9xatvi806e3e1e4e2500', 3);


INSERT INTO comments.tombstones VALUES
	('user_0hp9xayt0nk740548b0a0be', '2026-12-21 03:46:25.675059+00'),
	('post_0hp9xayvs6w1c0cec950033', '2026-12-21 03:46:25.704951+00');


SELECT pg_catalog.setval('comments.outbox_position_seq', 4, true);


ALTER TABLE ONLY comments.author_counts
    ADD CONSTRAINT author_counts_pkey PRIMARY KEY (key);


ALTER TABLE ONLY comments.comment_counts
    ADD CONSTRAINT comment_counts_pkey PRIMARY KEY (key);


ALTER TABLE ONLY comments.comments
    ADD CONSTRAINT comments_pkey PRIMARY KEY (id);


ALTER TABLE ONLY comments.idempotency_keys
    ADD CONSTRAINT idempotency_keys_pkey PRIMARY KEY (user_id, key);


ALTER TABLE ONLY comments.imported_ids
    ADD CONSTRAINT imported_ids_pkey PRIMARY KEY (source, key);


ALTER TABLE ONLY comments.inbox
    ADD CONSTRAINT inbox_pkey PRIMARY KEY (id);


ALTER TABLE ONLY comments.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (name);


ALTER TABLE ONLY comments.outbox
    ADD CONSTRAINT outbox_pkey PRIMARY KEY ("position");


ALTER TABLE ONLY comments.restored_exports
    ADD CONSTRAINT restored_exports_pkey PRIMARY KEY (id);


ALTER TABLE ONLY comments.thread_counts
    ADD CONSTRAINT thread_counts_pkey PRIMARY KEY (key);


ALTER TABLE ONLY comments.tombstones
    ADD CONSTRAINT tombstones_pkey PRIMARY KEY (id);


CREATE INDEX comments_by_author ON comments.comments USING btree (author_id, created_at, id) WHERE (author_id IS NOT NULL);


CREATE INDEX comments_of_post ON comments.comments USING btree (post_id);


CREATE INDEX comments_on_post ON comments.comments USING btree (post_id, created_at, id) WHERE (parent_id IS NULL);


CREATE INDEX comments_replies ON comments.comments USING btree (parent_id, created_at, id) WHERE (parent_id IS NOT NULL);


CREATE INDEX inbox_due ON comments.inbox USING btree (due_at) WHERE (set_aside_at IS NULL);


CREATE TRIGGER author_counts_on_delete AFTER DELETE ON comments.comments REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION comments.keep_author_counts();


CREATE TRIGGER author_counts_on_insert AFTER INSERT ON comments.comments REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION comments.keep_author_counts();


CREATE TRIGGER author_counts_on_truncate AFTER TRUNCATE ON comments.comments FOR EACH STATEMENT EXECUTE FUNCTION comments.keep_author_counts();


CREATE TRIGGER author_counts_on_update AFTER UPDATE ON comments.comments REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION comments.keep_author_counts();


CREATE TRIGGER comment_counts_on_delete AFTER DELETE ON comments.comments REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION comments.keep_comment_counts();


CREATE TRIGGER comment_counts_on_insert AFTER INSERT ON comments.comments REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION comments.keep_comment_counts();


CREATE TRIGGER comment_counts_on_truncate AFTER TRUNCATE ON comments.comments FOR EACH STATEMENT EXECUTE FUNCTION comments.keep_comment_counts();


CREATE TRIGGER comment_counts_on_update AFTER UPDATE ON comments.comments REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION comments.keep_comment_counts();


CREATE TRIGGER thread_counts_on_delete AFTER DELETE ON comments.comments REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION comments.keep_thread_counts();


CREATE TRIGGER thread_counts_on_insert AFTER INSERT ON comments.comments REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION comments.keep_thread_counts();


CREATE TRIGGER thread_counts_on_truncate AFTER TRUNCATE ON comments.comments FOR EACH STATEMENT EXECUTE FUNCTION comments.keep_thread_counts();


CREATE TRIGGER thread_counts_on_update AFTER UPDATE ON comments.comments REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION comments.keep_thread_counts();


ALTER TABLE ONLY comments.comments
    ADD CONSTRAINT comments_parent_id_fkey FOREIGN KEY (parent_id) REFERENCES comments.comments(id);


