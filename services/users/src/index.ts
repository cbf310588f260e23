export { grantRole } from './grant-role.js';
export { JWKS_PATH, usersService } from './service.js';
