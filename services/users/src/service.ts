import { readFileSync } from 'node:fs';
import { defineService, invalidate, sendJson } from '@braid/kit';
import { avatarRoute } from './avatar-route.js';
import { cacheHints } from './cache-hints.js';
import { createContext } from './context.js';
import { startMailRelay } from './mail/relay.js';
import { openTransport } from './mail/transport.js';
import { resolvers } from './resolvers.js';
import { AVATARS_PATH, MAX_AVATAR_BYTES } from './rules/avatars.js';
import { SEARCHES } from './rules/cache-tags.js';
import { loadSigner } from './secrets/signer.js';
import { readSettings, warnOfMissingSettings } from './settings.js';
import { migrations } from './store/migrations.js';
import { userSearch } from './store/search.js';
import type { Tables } from './store/tables.js';

export const JWKS_PATH = '/.well-known/jwks.json';

export const usersService = defineService<Tables>({
  name: 'users',
  sdl: readFileSync(new URL('../schema.graphql', import.meta.url), 'utf8'),
  migrations,
  defaultPort: 4101,
  peers: [],
  async assemble(parts) {
    const { db, logger, env } = parts;
    const settings = readSettings(env);
    warnOfMissingSettings(settings, logger);
    const signer = await loadSigner(db);
    const transport = settings.mail && (await openTransport(settings.mail));
    const indexer = await userSearch.start(db, { logger, env, onChange: (tx) => invalidate(tx, [SEARCHES]) });
    const relay = transport && startMailRelay(db, transport, logger);
    return {
      resolvers,
      context: (request) => createContext(parts, settings, signer, request),
      publicKeys: signer.publicKeys,
      cacheHints,
      uploads: { maxFiles: 1, maxBytes: MAX_AVATAR_BYTES },
      routes: {
        [JWKS_PATH]: (_, response) => sendJson(response, 200, signer.publicKeys),
        [AVATARS_PATH]: avatarRoute(db),
      },
      stop: async () => void (await Promise.all([indexer.stop(), relay?.stop()])),
    };
  },
});
