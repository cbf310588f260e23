import { readFileSync } from 'node:fs';
import { defineService } from '@braid/kit';
import { cacheHints } from './cache-hints.js';
import { createContext } from './context.js';
import { resolvers } from './resolvers.js';
import { cascades } from './rules/cascades.js';
import { migrations } from './store/migrations.js';
import type { Tables } from './store/tables.js';
import { orderOldThreads } from './store/threads.js';

export const commentsService = defineService<Tables>({
  name: 'comments',
  sdl: readFileSync(new URL('../schema.graphql', import.meta.url), 'utf8'),
  migrations,
  defaultPort: 4103,
  peers: ['posts'],
  async assemble(parts) {
    const posts = parts.peer('posts');
    await orderOldThreads(parts.db);
    return { resolvers, context: (request) => createContext(parts, posts, request), handlers: cascades, cacheHints };
  },
});
