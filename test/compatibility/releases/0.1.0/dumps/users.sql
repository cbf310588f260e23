CREATE SCHEMA users;


CREATE FUNCTION users.hold_alive(wanted text, lock_key bigint, is_shared boolean) RETURNS boolean
    LANGUAGE plpgsql
    AS $$
      begin
        if is_shared then perform pg_advisory_xact_lock_shared(lock_key); else perform pg_advisory_xact_lock(lock_key); end if;
        return not exists (select from tombstones where id = wanted);
      end $$;


CREATE FUNCTION users.keep_follower_counts() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'users'
    AS $$
    declare emptied text[];
    begin
      case tg_op
        when 'INSERT' then 
    with written as (
      insert into follower_counts (key, count)
      select key, sum(step) from (select followee_id as key, 1 as step from new_rows where true) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = follower_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'UPDATE' then 
    with written as (
      insert into follower_counts (key, count)
      select key, sum(step) from (select followee_id as key, 1 as step from new_rows where true union all select followee_id as key, -1 as step from old_rows where true) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = follower_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'DELETE' then 
    with written as (
      insert into follower_counts (key, count)
      select key, sum(step) from (select followee_id as key, -1 as step from old_rows where true) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = follower_counts.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        else delete from follower_counts;
      end case;
      if emptied is not null then delete from follower_counts where key = any(emptied); end if;
      return null;
    end $$;


CREATE FUNCTION users.keep_user_total() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'users'
    AS $$
    declare emptied text[];
    begin
      case tg_op
        when 'INSERT' then 
    with written as (
      insert into user_total (key, count)
      select key, sum(step) from (select ''::text as key, 1 as step from new_rows where true) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = user_total.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'UPDATE' then 
    with written as (
      insert into user_total (key, count)
      select key, sum(step) from (select ''::text as key, 1 as step from new_rows where true union all select ''::text as key, -1 as step from old_rows where true) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = user_total.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        when 'DELETE' then 
    with written as (
      insert into user_total (key, count)
      select key, sum(step) from (select ''::text as key, -1 as step from old_rows where true) as changes
      where key is not null group by key having sum(step) <> 0 order by key
      on conflict (key) do update set count = user_total.count + excluded.count
      returning key, count
    )
    select array_agg(key) into emptied from written where count = 0;
        else delete from user_total;
      end case;
      if emptied is not null then delete from user_total where key = any(emptied); end if;
      return null;
    end $$;


CREATE TABLE users.avatars (
    user_id text NOT NULL COLLATE pg_catalog."C",
    media_type text NOT NULL,
    digest text GENERATED ALWAYS AS ("left"(encode(sha256(content), 'hex'::text), 16)) STORED NOT NULL,
    content bytea NOT NULL,
    CONSTRAINT avatars_media_type_check CHECK ((media_type = ANY (ARRAY['image/png'::text, 'image/jpeg'::text, 'image/webp'::text])))
);
ALTER TABLE ONLY users.avatars ALTER COLUMN content SET STORAGE EXTERNAL;


CREATE TABLE users.follower_counts (
    key text NOT NULL COLLATE pg_catalog."C",
    count integer NOT NULL
)
WITH (fillfactor='80');


CREATE TABLE users.follows (
    follower_id text NOT NULL COLLATE pg_catalog."C",
    followee_id text NOT NULL COLLATE pg_catalog."C",
    created_at timestamp(3) with time zone DEFAULT now() NOT NULL,
    CONSTRAINT follows_check CHECK ((follower_id <> followee_id))
);


CREATE TABLE users.idempotency_keys (
    user_id text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C",
    input_hash text NOT NULL,
    result_id text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);


CREATE TABLE users.imported_ids (
    source text NOT NULL COLLATE pg_catalog."C",
    key text NOT NULL COLLATE pg_catalog."C",
    id text NOT NULL COLLATE pg_catalog."C",
    digest uuid NOT NULL
);


CREATE TABLE users.inbox (
    id uuid NOT NULL,
    event jsonb NOT NULL,
    due_at timestamp with time zone DEFAULT now() NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    last_error text,
    set_aside_at timestamp with time zone
);


CREATE TABLE users.migrations (
    name text NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
);


CREATE TABLE users.outbox (
    "position" bigint NOT NULL,
    event jsonb NOT NULL,
    leased_until timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL
);


ALTER TABLE users.outbox ALTER COLUMN "position" ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME users.outbox_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


CREATE TABLE users.password_attempts (
    account text NOT NULL COLLATE pg_catalog."C",
    attempts integer NOT NULL,
    expires_at timestamp with time zone NOT NULL
);


CREATE TABLE users.password_tokens (
    user_id text NOT NULL COLLATE pg_catalog."C",
    hash text NOT NULL COLLATE pg_catalog."C",
    expires_at timestamp with time zone NOT NULL
);


CREATE TABLE users.refresh_tokens (
    hash text NOT NULL COLLATE pg_catalog."C",
    session_id text NOT NULL COLLATE pg_catalog."C",
    spent_at timestamp with time zone
);


CREATE TABLE users.restored_exports (
    id text NOT NULL,
    restored_at timestamp with time zone DEFAULT now() NOT NULL
);


CREATE TABLE users.sessions (
    id text NOT NULL COLLATE pg_catalog."C",
    user_id text NOT NULL COLLATE pg_catalog."C",
    expires_at timestamp with time zone NOT NULL
);


CREATE TABLE users.signing_keys (
    id text NOT NULL,
    private_jwk text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);


CREATE TABLE users.tombstones (
    id text NOT NULL COLLATE pg_catalog."C",
    buried_at timestamp with time zone DEFAULT now() NOT NULL
);


CREATE TABLE users.user_total (
    key text NOT NULL COLLATE pg_catalog."C",
    count integer NOT NULL
)
WITH (fillfactor='80');


CREATE TABLE users.users (
    id text NOT NULL COLLATE pg_catalog."C",
    username text NOT NULL COLLATE pg_catalog."C",
    email text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    bio text,
    role text DEFAULT 'MEMBER'::text NOT NULL,
    password_hash text,
    created_at timestamp(3) with time zone DEFAULT now() NOT NULL,
    search tsvector GENERATED ALWAYS AS (to_tsvector('simple'::regconfig, regexp_replace(((username || ' '::text) || name), '[!-/:-@[-`{-~]'::text, ' '::text, 'g'::text))) STORED NOT NULL,
    CONSTRAINT users_role_check CHECK ((role = ANY (ARRAY['MEMBER'::text, 'MODERATOR'::text, 'ADMIN'::text])))
);


INSERT INTO users.avatars VALUES
	('user_0hp9xaps2coff54f4be09c1', 'image/png', DEFAULT, '\x89504e470d0a1a0a0000000d49484452000000010000000108060000001f15c4890000000d4944415478da6364f8cf500f00038601805a347d6b0000000049454e44ae426082');


INSERT INTO users.follower_counts VALUES
	('user_0hp9xaps2coff54f4be09c1', 1);


INSERT INTO users.follows VALUES
	('user_0hp9xapuqsw540af391c701', 'user_0hp9xaps2coff54f4be09c1', '2026-12-21 03:46:10.546+00');


INSERT INTO users.imported_ids VALUES
	('default', '1', 'user_0hp9xatvdlc63f270a9c600', '366270e4-44cb-781c-a23e-9d3070df5d78');


INSERT INTO users.migrations VALUES
	('events/001-outbox-and-inbox', '2026-12-21 03:46:15.014398+00'),
	('kit/001-tombstones-and-idempotency-keys', '2026-12-21 03:46:15.014398+00'),
	('001-users', '2026-12-21 03:46:15.014398+00'),
	('transfer/001-imported-ids', '2026-12-21 03:46:15.014398+00');


INSERT INTO users.outbox OVERRIDING SYSTEM VALUE VALUES
	(3, '{"id": "2135f289-be1f-425b-97ae-557091bb142e", "data": {"userId": "user_0hp9xb2n5nc5331eb4b86c6"}, "type": "user.deleted", "version": 1, "occurredAt": "2026-12-21T03:46:32.155Z"}', '-infinity');


INSERT INTO users.password_attempts VALUES
	('Y4KzzIgUErd7_K7tAmABwA2eMCXmbCD25-kvB5hRRio', 10, '2026-12-21 03:51:25.014177+00');


INSERT INTO users.password_tokens VALUES
	('user_0hp9xatvdlc63f270a9c600', 'dkli64zPd9I8kyhacKr9Ohgi8yRPIvOFN-a2oOC7_NQ', '2026-12-28 03:46:24.988339+00');


INSERT INTO users.refresh_tokens VALUES
	('F3VWRDwVGL1LI2svQwxQK186cwF1lSglAsabiNZvfMg', 'session_0hp9xayhm5s859bd75e4db1', NULL);


INSERT INTO users.restored_exports VALUES
	('519f5716-4804-4d45-a673-733a10ca7604', '2026-12-21 03:46:15.444029+00');


INSERT INTO users.sessions VALUES
	('session_0hp9xayhm5s859bd75e4db1', 'user_0hp9xaps2coff54f4be09c1', '2027-01-20 03:46:24.933098+00');


INSERT INTO users.signing_keys VALUES
	('0wGuMyTJqicR8-B5JI2S_cZmYgmNloRAVhHXdRvD1sY', '{"kty":"EC","x":"rEneOQfpXRX3L6bflpyELXTiMEHsqK4i2aA-975SnKc","y":"NXFcG8GoSl8IWJtpaYeA5q6R-UmbCU4ADggN4wZyM8k","crv":"P-256","d":"utUXMuAEOp2dSdbKy_u6JCkpnHGExO_bwGozVFCRP5M"}', '2026-12-21 03:46:21.222679+00');


INSERT INTO users.user_total VALUES
	('', 3);


INSERT INTO users.users VALUES
	('user_0hp9xapuqsw540af391c701', 'bob', 'bob@example.com', 'bob', NULL, 'MEMBER', '$argon2id$v=19$m=19456,t=2,p=1$zDr/owMVjnl03izMn1PDXw$yiV+TpGFfbfSWFmIpS83EU/82CPCUKYtxUyUswsT7h8', '2026-12-21 03:46:10.476+00', DEFAULT),
	('user_0hp9xatvdlc63f270a9c600', 'grace', 'grace@example.com', 'Grace', 'Imported', 'MEMBER', NULL, '2026-12-21 03:46:17.034+00', DEFAULT),
	('user_0hp9xaps2coff54f4be09c1', 'ada', 'ada@example.com', 'ada', 'Line one
"Zoë" \ 😀', 'ADMIN', '$argon2id$v=19$m=19456,t=2,p=1$qcgPAawZ+XurmmoGjYkoWg$0Ol1HJU7zYemAwOQeOXAQ6VwBDo/UfKMzhtfEfGCp2g', '2026-12-21 03:46:10.366+00', DEFAULT);


SELECT pg_catalog.setval('users.outbox_position_seq', 3, true);


ALTER TABLE ONLY users.avatars
    ADD CONSTRAINT avatars_pkey PRIMARY KEY (user_id);


ALTER TABLE ONLY users.follower_counts
    ADD CONSTRAINT follower_counts_pkey PRIMARY KEY (key);


ALTER TABLE ONLY users.follows
    ADD CONSTRAINT follows_pkey PRIMARY KEY (follower_id, followee_id);


ALTER TABLE ONLY users.idempotency_keys
    ADD CONSTRAINT idempotency_keys_pkey PRIMARY KEY (user_id, key);


ALTER TABLE ONLY users.imported_ids
    ADD CONSTRAINT imported_ids_pkey PRIMARY KEY (source, key);


ALTER TABLE ONLY users.inbox
    ADD CONSTRAINT inbox_pkey PRIMARY KEY (id);


ALTER TABLE ONLY users.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (name);


ALTER TABLE ONLY users.outbox
    ADD CONSTRAINT outbox_pkey PRIMARY KEY ("position");


ALTER TABLE ONLY users.password_attempts
    ADD CONSTRAINT password_attempts_pkey PRIMARY KEY (account);


ALTER TABLE ONLY users.password_tokens
    ADD CONSTRAINT password_tokens_hash_key UNIQUE (hash);


ALTER TABLE ONLY users.password_tokens
    ADD CONSTRAINT password_tokens_pkey PRIMARY KEY (user_id);


ALTER TABLE ONLY users.refresh_tokens
    ADD CONSTRAINT refresh_tokens_pkey PRIMARY KEY (hash);


ALTER TABLE ONLY users.restored_exports
    ADD CONSTRAINT restored_exports_pkey PRIMARY KEY (id);


ALTER TABLE ONLY users.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (id);


ALTER TABLE ONLY users.signing_keys
    ADD CONSTRAINT signing_keys_pkey PRIMARY KEY (id);


ALTER TABLE ONLY users.tombstones
    ADD CONSTRAINT tombstones_pkey PRIMARY KEY (id);


ALTER TABLE ONLY users.user_total
    ADD CONSTRAINT user_total_pkey PRIMARY KEY (key);


ALTER TABLE ONLY users.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);


CREATE INDEX follows_by_followee ON users.follows USING btree (followee_id, created_at, follower_id);


CREATE INDEX follows_by_follower ON users.follows USING btree (follower_id, created_at, followee_id);


CREATE INDEX inbox_due ON users.inbox USING btree (due_at) WHERE (set_aside_at IS NULL);


CREATE INDEX password_attempts_by_expiry ON users.password_attempts USING btree (expires_at);


CREATE INDEX refresh_tokens_by_session ON users.refresh_tokens USING btree (session_id, spent_at);


CREATE INDEX sessions_by_expiry ON users.sessions USING btree (expires_at);


CREATE INDEX sessions_by_user ON users.sessions USING btree (user_id);


CREATE UNIQUE INDEX users_email ON users.users USING btree (lower(email));


CREATE INDEX users_newest ON users.users USING btree (created_at, id);


CREATE INDEX users_search ON users.users USING gin (search);


CREATE UNIQUE INDEX users_username ON users.users USING btree (lower(username));


CREATE TRIGGER follower_counts_on_delete AFTER DELETE ON users.follows REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION users.keep_follower_counts();


CREATE TRIGGER follower_counts_on_insert AFTER INSERT ON users.follows REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION users.keep_follower_counts();


CREATE TRIGGER follower_counts_on_truncate AFTER TRUNCATE ON users.follows FOR EACH STATEMENT EXECUTE FUNCTION users.keep_follower_counts();


CREATE TRIGGER follower_counts_on_update AFTER UPDATE ON users.follows REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION users.keep_follower_counts();


CREATE TRIGGER user_total_on_delete AFTER DELETE ON users.users REFERENCING OLD TABLE AS old_rows FOR EACH STATEMENT EXECUTE FUNCTION users.keep_user_total();


CREATE TRIGGER user_total_on_insert AFTER INSERT ON users.users REFERENCING NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION users.keep_user_total();


CREATE TRIGGER user_total_on_truncate AFTER TRUNCATE ON users.users FOR EACH STATEMENT EXECUTE FUNCTION users.keep_user_total();


CREATE TRIGGER user_total_on_update AFTER UPDATE ON users.users REFERENCING OLD TABLE AS old_rows NEW TABLE AS new_rows FOR EACH STATEMENT EXECUTE FUNCTION users.keep_user_total();


ALTER TABLE ONLY users.avatars
    ADD CONSTRAINT avatars_user_id_fkey FOREIGN KEY (user_id) REFERENCES users.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY users.follows
    ADD CONSTRAINT follows_followee_id_fkey FOREIGN KEY (followee_id) REFERENCES users.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY users.follows
    ADD CONSTRAINT follows_follower_id_fkey FOREIGN KEY (follower_id) REFERENCES users.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY users.password_tokens
    ADD CONSTRAINT password_tokens_user_id_fkey FOREIGN KEY (user_id) REFERENCES users.users(id) ON DELETE CASCADE;


ALTER TABLE ONLY users.refresh_tokens
    ADD CONSTRAINT refresh_tokens_session_id_fkey FOREIGN KEY (session_id) REFERENCES users.sessions(id) ON DELETE CASCADE;


ALTER TABLE ONLY users.sessions
    ADD CONSTRAINT sessions_user_id_fkey FOREIGN KEY (user_id) REFERENCES users.users(id) ON DELETE CASCADE;


