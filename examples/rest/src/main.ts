import { createLogger, ConfigError, runProgram, stopOnSignal } from '@braid/runtime';
import { z } from 'zod';
import { startTodos } from './index.js';

const settings = z.object({
  TODO_API_URL: z.url({ protocol: /^https?$/ }),
  TODO_API_TIMEOUT_MS: z.coerce.number().int().positive().default(2_000),
  HOST: z.string().default('127.0.0.1'),
  PORT: z.coerce.number().int().min(0).max(65_535).default(4200),
});

await runProgram(async () => {
  const { data: env, error } = settings.safeParse(process.env);
  if (error) throw new ConfigError(`Some environment variables are invalid.\n${z.prettifyError(error)}`);

  const logger = createLogger('todos');
  const api = { baseUrl: env.TODO_API_URL, timeoutMs: env.TODO_API_TIMEOUT_MS };
  const { url, stop } = await startTodos({ host: env.HOST, port: env.PORT, api, logger });
  stopOnSignal(logger, stop);
  logger.info({ url }, 'ready');
});
