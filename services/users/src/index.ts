export { grantRole, issueInvitation } from './operator.js';
export { AVATARS_PATH } from './rules/avatars.js';
export { JWKS_PATH, usersService } from './service.js';
