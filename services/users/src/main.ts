import { runService } from '@braid/kit';
import { usersService } from './service.js';

await runService(usersService);
