export { AVATARS_PATH } from './avatar-route.js';
export { grantRole } from './grant-role.js';
export { JWKS_PATH, usersService } from './service.js';
