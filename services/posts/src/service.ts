import { readFileSync } from 'node:fs';
import { defineService, invalidate } from '@braid/kit';
import { cacheHints } from './cache-hints.js';
import { createContext } from './context.js';
import { resolvers } from './resolvers.js';
import { ANY_SEARCH } from './rules/cache-tags.js';
import { cascades } from './rules/cascades.js';
import { readPostingRole } from './rules/posting-role.js';
import { startRewritingExcerpts } from './rules/stale-excerpts.js';
import { migrations } from './store/migrations.js';
import { postSearch } from './store/search.js';
import type { Tables } from './store/tables.js';

export const postsService = defineService<Tables>({
  name: 'posts',
  sdl: readFileSync(new URL('../schema.graphql', import.meta.url), 'utf8'),
  migrations,
  defaultPort: 4102,
  peers: [],
  async assemble(parts) {
    const { db, logger, env } = parts;
    const postingRole = readPostingRole(env);
    const indexer = await postSearch.start(db, { logger, env, onChange: (tx) => invalidate(tx, [ANY_SEARCH]) });
    const excerpts = startRewritingExcerpts(db, logger);
    return {
      resolvers,
      context: (request) => createContext(parts, postingRole, request),
      handlers: cascades,
      cacheHints,
      stop: async () => void (await Promise.all([indexer.stop(), excerpts.stop()])),
    };
  },
});
