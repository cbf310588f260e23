CREATE SCHEMA posts;


CREATE FUNCTION posts.hold_alive(wanted text, lock_key bigint, is_shared boolean) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
      begin
        if is_shared then perform pg_advisory_xact_lock_shared(lock_key); else perform pg_advisory_xact_lock(lock_key); end if;
        return not exists (select from tombstones where id = wanted);
      end $$;


CREATE FUNCTION posts.keep_author_counts() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'posts'
    AS $$
    declare emptied text[];
    begin
      case tg_op
        when 'INSERT' then 
    with written as (
      insert into author_counts (key, count)
      select key, sum(step) from (select author_id as key, 1 as step from new_rows where published_at is not null) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = author_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'UPDATE' then 
    with written as (
      insert into author_counts (key, count)
      select key, sum(step) from (select author_id as key, 1 as step from new_rows where published_at is not null union all select author_id as key, -1 as step from old_rows where published_at is not null) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = author_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'DELETE' then 
    with written as (
      insert into author_counts (key, count)
      select key, sum(step) from (select author_id as key, -1 as step from old_rows where published_at is not null) as changes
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


CREATE FUNCTION posts.keep_like_counts() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'posts'
    AS $$
    declare emptied text[];
    begin
      case tg_op
        when 'INSERT' then 
    with written as (
      insert into like_counts (key, count)
      select key, sum(step) from (select post_id as key, 1 as step from new_rows where true) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = like_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'UPDATE' then 
    with written as (
      insert into like_counts (key, count)
      select key, sum(step) from (select post_id as key, 1 as step from new_rows where true union all select post_id as key, -1 as step from old_rows where true) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = like_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'DELETE' then 
    with written as (
      insert into like_counts (key, count)
      select key, sum(step) from (select post_id as key, -1 as step from old_rows where true) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = like_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        else delete from like_counts;
      end case;
      if emptied is not null then delete from like_counts where key = any(emptied); end if;
      return null;
    end $$;


CREATE FUNCTION posts.keep_post_total() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'posts'
    AS $$
    declare emptied text[];
    begin
      case tg_op
        when 'INSERT' then 
    with written as (
      insert into post_total (key, count)
      select key, sum(step) from (select ''::text as key, 1 as step from new_rows where published_at is not null) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = post_total.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'UPDATE' then 
    with written as (
      insert into post_total (key, count)
      select key, sum(step) from (select ''::text as key, 1 as step from new_rows where published_at is not null union all select ''::text as key, -1 as step from old_rows where published_at is not null) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = post_total.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'DELETE' then 
    with written as (
      insert into post_total (key, count)
      select key, sum(step) from (select ''::text as key, -1 as step from old_rows where published_at is not null) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = post_total.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        else delete from post_total;
      end case;
      if emptied is not null then delete from post_total where key = any(emptied); end if;
      return null;
    end $$;


CREATE FUNCTION posts.keep_tag_counts() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'posts'
    AS $$
    declare emptied text[];
    begin
      case tg_op
        when 'INSERT' then 
    with written as (
      insert into tag_counts (key, count)
      select key, sum(step) from (select unnest(tags) as key, 1 as step from new_rows where published_at is not null) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = tag_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'UPDATE' then 
    with written as (
      insert into tag_counts (key, count)
      select key, sum(step) from (select unnest(tags) as key, 1 as step from new_rows where published_at is not null union all select unnest(tags) as key, -1 as step from old_rows where published_at is not null) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = tag_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'DELETE' then 
    with written as (
      insert into tag_counts (key, count)
      select key, sum(step) from (select unnest(tags) as key, -1 as step from old_rows where published_at is not null) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = tag_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        else delete from tag_counts;
      end case;
      if emptied is not null then delete from tag_counts where key = any(emptied); end if;
      return null;
    end $$;


CREATE FUNCTION posts.keep_taggings() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'posts'
    AS $$
    declare 
    begin
      case tg_op
        when 'INSERT' then insert into taggings select unnest(tags) as tag, published_at, id from new_rows where published_at is not null;
        when 'UPDATE' then delete from taggings where (tag, published_at, post_id) in (select unnest(tags) as tag, published_at, id from old_rows where published_at is not null except select unnest(tags) as tag, published_at, id from new_rows where published_at is not null);
                 insert into taggings select unnest(tags) as tag, published_at, id from new_rows where published_at is not null except select unnest(tags) as tag, published_at, id from old_rows where published_at is not null;
        when 'DELETE' then delete from taggings where (tag, published_at, post_id) in (select unnest(tags) as tag, published_at, id from old_rows where published_at is not null);
        else delete from taggings;
      end case;
      
      return null;
    end $$;


CREATE TABLE posts.author_counts (
    key text NOT NULL COLLATE pg_catalog."C",
    count integer NOT NULL
)
WITH (fillfactor='80');


CREATE TABLE posts.idempotency_keys (
    user_id text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C",
    input_hash text NOT NULL,
    result_id text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);


CREATE TABLE posts.imported_ids (
    source text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL COLLATE pg_catalog."C",
    digest uuid NOT NULL
);


CREATE TABLE posts.inbox (
    id uuid NOT NULL,
    event jsonb NOT NULL,
    due_at timestamp with time zone DEFAULT now() NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    last_error text,
    set_aside_at timestamp with time zone
);


CREATE TABLE posts.like_counts (
    key text NOT NULL COLLATE pg_catalog."C",
    count integer NOT NULL
)
WITH (fillfactor='80');


CREATE TABLE posts.likes (
    post_id text NOT NULL COLLATE pg_catalog."C",
    user_id text NOT NULL COLLATE pg_catalog."C",
    created_at timestamp(3) with time zone DEFAULT now() NOT NULL
);


CREATE TABLE posts.migrations (
    name text NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
);


CREATE TABLE posts.outbox (
    "position" bigint NOT NULL,
    event jsonb NOT NULL,
    leased_until timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL
);


ALTER TABLE posts.outbox ALTER COLUMN "position" ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME posts.outbox_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


CREATE TABLE posts.post_total (
    key text NOT NULL COLLATE pg_catalog."C",
    count integer NOT NULL
)
WITH (fillfactor='80');


CREATE TABLE posts.posts (
    id text NOT NULL COLLATE pg_catalog."C",
    author_id text NOT NULL COLLATE pg_catalog."C",
    slug text NOT NULL COLLATE pg_catalog."C",
    title text NOT NULL,
    excerpt text NOT NULL,
    tags text[] NOT NULL,
    version integer DEFAULT 1 NOT NULL,
    created_at timestamp(3) with time zone DEFAULT now() NOT NULL,
    updated_at timestamp(3) with time zone DEFAULT now() NOT NULL,
    published_at timestamp(3) with time zone,
    body text NOT NULL,
    search tsvector GENERATED ALWAYS AS (to_tsvector('english'::regconfig, ((title || ' '::text) || body))) STORED NOT NULL
);


CREATE TABLE posts.restored_exports (
    id text NOT NULL,
    restored_at timestamp with time zone DEFAULT now() NOT NULL
);


CREATE TABLE posts.tag_counts (
    key text NOT NULL COLLATE pg_catalog."C",
    count integer NOT NULL
)
WITH (fillfactor='80');


CREATE TABLE posts.taggings (
    tag text NOT NULL COLLATE pg_catalog."C",
    published_at timestamp(3) with time zone NOT NULL,
    post_id text NOT NULL COLLATE pg_catalog."C"
);


CREATE VIEW posts.tags AS
 SELECT tag_counts.key AS name,
    tag_counts.count AS post_count
   FROM posts.tag_counts;


CREATE TABLE posts.tombstones (
    id text NOT NULL COLLATE pg_catalog."C",
    buried_at timestamp with time zone DEFAULT now() NOT NULL
);


INSERT INTO posts.author_counts VALUES
	('user_0hp9xatvdlc63f270a9c600', 2),
	('user_0hp9xaps2coff54f4be09c1', 2),
	('user_0hp9xb07xzk853d73b65d45', 1),
	('user_0hp9xb2n5nc5331eb4b86c6', 1);


INSERT INTO posts.idempotency_keys VALUES
	('user_0hp9xaps2coff54f4be09c1', 'k', 'UTzD8IYPV_hnJl84pFh_-aa8zJmudGVnv8lt2tbFx4Q', 'post_0hp9xayqq3cbcd25304d3d0', '2026-12-21 03:46:25.364449+00');


INSERT INTO posts.imported_ids VALUES
	('default', ' 2ec73eb706c212a85c0e5edd511c32c2', 'post_0hp9xatvi806e3e1e4e2502', '2ec73eb7-06c2-12a8-5c0e-5edd511c32c2'),
	('default', '1', 'post_0hp9xatvi806e3e1e4e2500', '8bfd3635-2a28-6170-2510-24a80f749978'),
	('default', '2', 'post_0hp9xatvi806e3e1e4e2501', '071c3b37-c93a-37c4-94b0-ba3e6c147c11');


INSERT INTO posts.inbox VALUES
	('dcab8854-0459-4466-8ab9-eb857b448e17', '{"id": "dcab8854-0459-4466-8ab9-eb857b448e17", "data": {"userId": "user_0hp9xb07xzk853d73b65d45"}, "type": "user.deleted", "version": 1, "occurredAt": "2026-12-21T03:46:27.969Z"}', '2026-12-21 03:46:32.653365+00', 2, 'error: new row for relation "tombstones" violates check constraint "closed"', NULL);


INSERT INTO posts.like_counts VALUES
	('post_0hp9xapzads2e6d19d63ec2', 1),
	('post_0hp9xatvi806e3e1e4e2500', 2);


INSERT INTO posts.likes VALUES
	('post_0hp9xapzads2e6d19d63ec2', 'user_0hp9xapuqsw540af391c701', '2026-12-21 03:46:10.721+00'),
	('post_0hp9xatvi806e3e1e4e2500', 'user_0hp9xb07xzk853d73b65d45', '2026-12-21 03:46:27.909+00'),
	('post_0hp9xatvi806e3e1e4e2500', 'user_0hp9xb2n5nc5331eb4b86c6', '2026-12-21 03:46:32.057+00');


INSERT INTO posts.migrations VALUES
	('events/001-outbox-and-inbox', '2026-12-21 03:46:15.134707+00'),
	('kit/001-tombstones-and-idempotency-keys', '2026-12-21 03:46:15.134707+00'),
	('001-posts', '2026-12-21 03:46:15.134707+00'),
	('transfer/001-imported-ids', '2026-12-21 03:46:15.134707+00');


INSERT INTO posts.outbox OVERRIDING SYSTEM VALUE VALUES
	(5, '{"id": "8c6d4965-d99a-471d-b84f-c16af7f6b102", "data": {"tags": ["rope"], "postId": "post_0hp9xb2qv4w0788beb33c97"}, "type": "post.published", "version": 1, "occurredAt": "2026-12-21T03:46:32.096Z"}', '-infinity');


INSERT INTO posts.post_total VALUES
	('', 6);


INSERT INTO posts.posts VALUES
	('post_0hp9xapzads2e6d19d63ec2', 'user_0hp9xaps2coff54f4be09c1', 'knots-sp9p0t2p', 'Knots', 'On braids', '{b,a}', 2, '2026-12-21 03:46:10.646+00', '2026-12-21 03:46:10.68+00', '2026-12-21 03:46:10.646+00', 'On braids', DEFAULT),
	('post_0hp9xaq0kog8fc3ed4a9a6b', 'user_0hp9xaps2coff54f4be09c1', 'later-me97rstl', 'Later', 'A draft', '{}', 1, '2026-12-21 03:46:10.703+00', '2026-12-21 03:46:10.703+00', NULL, 'A draft', DEFAULT),
	('post_0hp9xatvi806e3e1e4e2500', 'user_0hp9xatvdlc63f270a9c600', 'old-hj8d5lez', 'Old', 'From a blog', '{old}', 1, '2019-03-14 09:30:00+00', '2019-03-14 09:30:00+00', '2019-03-14 09:30:00+00', 'From a blog', DEFAULT),
	('post_0hp9xatvi806e3e1e4e2501', 'user_0hp9xatvdlc63f270a9c600', 'unsent-pfjc57mg', 'Unsent', 'A draft', '{}', 1, '2026-12-21 03:46:17.034+00', '2026-12-21 03:46:17.034+00', NULL, 'A draft', DEFAULT),
	('post_0hp9xatvi806e3e1e4e2502', 'user_0hp9xatvdlc63f270a9c600', 'no-id-ixtnlam3', 'No id', 'Known by its content', '{}', 1, '2026-12-21 03:46:17.034+00', '2026-12-21 03:46:17.034+00', '2026-12-21 03:46:17.034+00', 'Known by its content', DEFAULT),
	('post_0hp9xayqq3cbcd25304d3d0', 'user_0hp9xaps2coff54f4be09c1', 'once-po0ra01b', 'Once', 'Only once', '{}', 1, '2026-12-21 03:46:25.364+00', '2026-12-21 03:46:25.364+00', '2026-12-21 03:46:25.364+00', 'Only once', DEFAULT),
	('post_0hp9xb09juw317683c8d418', 'user_0hp9xb07xzk853d73b65d45', 'knots-awk5kao3', 'Knots', 'Over, under.', '{rope}', 1, '2026-12-21 03:46:27.918+00', '2026-12-21 03:46:27.918+00', '2026-12-21 03:46:27.918+00', 'Over, under.', DEFAULT),
	('post_0hp9xb2qv4w0788beb33c97', 'user_0hp9xb2n5nc5331eb4b86c6', 'knots-cpdn66t8', 'Knots', 'Over, under.', '{rope}', 1, '2026-12-21 03:46:32.089+00', '2026-12-21 03:46:32.089+00', '2026-12-21 03:46:32.089+00', 'Over, under.', DEFAULT);


INSERT INTO posts.restored_exports VALUES
	('519f5716-4804-4d45-a673-733a10ca7604', '2026-12-21 03:46:15.479984+00');


INSERT INTO posts.tag_counts VALUES
	('a', 1),
	('b', 1),
	('old', 1),
	('rope', 2);


INSERT INTO posts.taggings VALUES
	('b', '2026-12-21 03:46:10.646+00', 'post_0hp9xapzads2e6d19d63ec2'),
	('a', '2026-12-21 03:46:10.646+00', 'post_0hp9xapzads2e6d19d63ec2'),
	('old', '2019-03-14 09:30:00+00', 'post_0hp9xatvi806e3e1e4e2500'),
	('rope', '2026-12-21 03:46:27.918+00', 'post_0hp9xb09juw317683c8d418'),
	('rope', '2026-12-21 03:46:32.089+00', 'post_0hp9xb2qv4w0788beb33c97');


INSERT INTO posts.tombstones VALUES
	('user_0hp9xayt0nk740548b0a0be', '2026-12-21 03:46:25.675984+00');


SELECT pg_catalog.setval('posts.outbox_position_seq', 5, true);


ALTER TABLE ONLY posts.author_counts
    ADD CONSTRAINT author_counts_pkey PRIMARY KEY (key);


ALTER TABLE ONLY posts.idempotency_keys
    ADD CONSTRAINT idempotency_keys_pkey PRIMARY KEY (user_id, key);


ALTER TABLE ONLY posts.imported_ids
    ADD CONSTRAINT imported_ids_pkey PRIMARY KEY (source, key);


ALTER TABLE ONLY posts.inbox
    ADD CONSTRAINT inbox_pkey PRIMARY KEY (id);


ALTER TABLE ONLY posts.like_counts
    ADD CONSTRAINT like_counts_pkey PRIMARY KEY (key);


ALTER TABLE ONLY posts.likes
    ADD CONSTRAINT likes_pkey PRIMARY KEY (post_id, user_id);


ALTER TABLE ONLY posts.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (name);


ALTER TABLE ONLY posts.outbox
    ADD CONSTRAINT outbox_pkey PRIMARY KEY ("position");


ALTER TABLE ONLY posts.post_total
    ADD CONSTRAINT post_total_pkey PRIMARY KEY (key);


ALTER TABLE ONLY posts.posts
    ADD CONSTRAINT posts_pkey PRIMARY KEY (id);


ALTER TABLE ONLY posts.posts
    ADD CONSTRAINT posts_slug_key UNIQUE (slug);


ALTER TABLE ONLY posts.restored_exports
    ADD CONSTRAINT restored_exports_pkey PRIMARY KEY (id);


ALTER TABLE ONLY posts.tag_counts
    ADD CONSTRAINT tag_counts_pkey PRIMARY KEY (key);


ALTER TABLE ONLY posts.taggings
    ADD CONSTRAINT taggings_pkey PRIMARY KEY (tag, published_at, post_id);


ALTER TABLE ONLY posts.tombstones
    ADD CONSTRAINT tombstones_pkey PRIMARY KEY (id);


CREATE INDEX inbox_due ON posts.inbox USING btree (due_at) WHERE (set_aside_at IS NULL);


CREATE INDEX likes_by_user ON posts.likes USING btree (user_id);


CREATE INDEX posts_by_author ON posts.posts USING btree (author_id, published_at, id);


CREATE INDEX posts_drafts ON posts.posts USING btree (author_id, created_at, id) WHERE (published_at IS NULL);


CREATE INDEX posts_newest ON posts.posts USING btree (published_at, id) WHERE (published_at IS NOT NULL);


CREATE INDEX posts_search ON posts.posts USING gin (search) WITH (gin_pending_list_limit='512') WHERE (published_at IS NOT NULL);


CREATE INDEX tags_most_used ON posts.tag_counts USING btree (count DESC, key);


CREATE TRIGGER author_counts_on_delete AFTER DELETE ON posts.posts REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_author_counts();


CREATE TRIGGER author_counts_on_insert AFTER INSERT ON posts.posts REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_author_counts();


CREATE TRIGGER author_counts_on_truncate AFTER TRUNCATE ON posts.posts FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_author_counts();


CREATE TRIGGER author_counts_on_update AFTER UPDATE ON posts.posts REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_author_counts();


CREATE TRIGGER like_counts_on_delete AFTER DELETE ON posts.likes REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_like_counts();


CREATE TRIGGER like_counts_on_insert AFTER INSERT ON posts.likes REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_like_counts();


CREATE TRIGGER like_counts_on_truncate AFTER TRUNCATE ON posts.likes FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_like_counts();


CREATE TRIGGER like_counts_on_update AFTER UPDATE ON posts.likes REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_like_counts();


CREATE TRIGGER post_total_on_delete AFTER DELETE ON posts.posts REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_post_total();


CREATE TRIGGER post_total_on_insert AFTER INSERT ON posts.posts REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_post_total();


CREATE TRIGGER post_total_on_truncate AFTER TRUNCATE ON posts.posts FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_post_total();


CREATE TRIGGER post_total_on_update AFTER UPDATE ON posts.posts REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_post_total();


CREATE TRIGGER tag_counts_on_delete AFTER DELETE ON posts.posts REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_tag_counts();


CREATE TRIGGER tag_counts_on_insert AFTER INSERT ON posts.posts REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_tag_counts();


CREATE TRIGGER tag_counts_on_truncate AFTER TRUNCATE ON posts.posts FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_tag_counts();


CREATE TRIGGER tag_counts_on_update AFTER UPDATE ON posts.posts REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_tag_counts();


CREATE TRIGGER taggings_on_delete AFTER DELETE ON posts.posts REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_taggings();


CREATE TRIGGER taggings_on_insert AFTER INSERT ON posts.posts REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_taggings();


CREATE TRIGGER taggings_on_truncate AFTER TRUNCATE ON posts.posts FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_taggings();


CREATE TRIGGER taggings_on_update AFTER UPDATE ON posts.posts REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION posts.keep_taggings();


ALTER TABLE ONLY posts.likes
    ADD CONSTRAINT likes_post_id_fkey FOREIGN KEY (post_id) REFERENCES posts.posts(id) ON DELETE CASCADE;


