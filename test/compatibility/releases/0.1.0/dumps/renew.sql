update users.sessions set expires_at = now() + interval '1 day';
update users.password_tokens set expires_at = now() + interval '1 day';
update users.password_attempts set expires_at = now() + interval '1 day';
update posts.inbox set due_at = now();
update comments.inbox set due_at = now();
update users.outbox set leased_until = now();
update posts.outbox set leased_until = now();
update comments.outbox set leased_until = now();
update registry.usage set last_seen = now(), day = floor(extract(epoch from now()) / 86400);
