import { readFileSync } from 'node:fs';
import { defineService } from '@braid/kit';
import { cacheHints } from './cache-hints.js';
import { createContext } from './context.js';
import { resolvers } from './resolvers.js';
import { cascades } from './rules/cascades.js';
import { migrations } from './store/migrations.js';
import type { Tables } from './store/tables.js';

export const postsService = defineService<Tables>({
  name: 'posts',
  sdl: readFileSync(new URL('../schema.graphql', import.meta.url), 'utf8'),
  migrations,
  defaultPort: 4102,
  peers: [],
  assemble: (parts) => ({
    resolvers,
    context: (request) => createContext(parts, request),
    handlers: cascades,
    cacheHints,
  }),
});
