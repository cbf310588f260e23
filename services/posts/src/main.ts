import { runService } from '@braid/kit';
import { postsService } from './service.js';

await runService(postsService);
