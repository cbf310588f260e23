export { postsService } from './service.js';
