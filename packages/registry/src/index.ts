export { openRegistry, type OpenRegistry, type RegistryOptions } from './open-registry.js';
export { serveRegistry, type ServeFlags } from './serve.js';
export { adminTokenFrom, newToken } from './auth/tokens.js';
