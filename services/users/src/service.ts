import { readFileSync } from 'node:fs';
import { defineService, sendJson } from '@braid/kit';
import { avatarRoute } from './avatar-route.js';
import { cacheHints } from './cache-hints.js';
import { createContext } from './context.js';
import { startMailRelay } from './mail/relay.js';
import { resolvers } from './resolvers.js';
import { AVATARS_PATH, MAX_AVATAR_BYTES } from './rules/avatars.js';
import { loadSigner } from './secrets/signer.js';
import { readSettings } from './settings.js';
import { migrations } from './store/migrations.js';
import type { Tables } from './store/tables.js';

export const JWKS_PATH = '/.well-known/jwks.json';

export const usersService = defineService<Tables>({
  name: 'users',
  sdl: readFileSync(new URL('../schema.graphql', import.meta.url), 'utf8'),
  migrations,
  defaultPort: 4101,
  peers: [],
  async assemble(parts) {
    const settings = readSettings(parts.env);
    const signer = await loadSigner(parts.db);
    return {
      resolvers,
      context: (request) => createContext(parts, settings, signer, request),
      publicKeys: signer.publicKeys,
      cacheHints,
      uploads: { maxFiles: 1, maxBytes: MAX_AVATAR_BYTES },
      routes: {
        [JWKS_PATH]: (_, response) => sendJson(response, 200, signer.publicKeys),
        [AVATARS_PATH]: avatarRoute(parts.db),
      },
      stop: await startMailRelay(parts.db, settings.mail, parts.logger),
    };
  },
});
