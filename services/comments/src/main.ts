import { runService } from '@braid/kit';
import { commentsService } from './service.js';

await runService(commentsService);
