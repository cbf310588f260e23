export { commentsService } from './service.js';
