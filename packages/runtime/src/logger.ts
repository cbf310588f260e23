import { pino, type Logger } from 'pino';
import pretty from 'pino-pretty';
import { ConfigError } from './errors.js';

export type { Logger };

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'];
const SECRETS = ['authorization', 'cookie', 'password', 'accessToken', 'refreshToken'];

/** Logs to standard error: readable lines in a terminal, and one JSON object a line elsewhere. */
export function createLogger(name: string, env: NodeJS.ProcessEnv = process.env): Logger {
  const level = env.BRAID_LOG_LEVEL?.toLowerCase() || 'info';
  if (!LEVELS.includes(level)) throw new ConfigError(`BRAID_LOG_LEVEL is "${level}". Use one of ${LEVELS.join(', ')}.`);

  const format = env.BRAID_LOG_FORMAT?.toLowerCase() || (process.stderr.isTTY ? 'pretty' : 'json');
  if (format !== 'pretty' && format !== 'json')
    throw new ConfigError(`BRAID_LOG_FORMAT is "${format}". Use pretty or json.`);

  return pino(
    {
      name,
      level,
      base: {},
      redact: SECRETS.flatMap((key) => [key, `*.${key}`]),
      formatters: { level: (label) => ({ level: label }) },
      timestamp: pino.stdTimeFunctions.isoTime,
    },
    format === 'json' ? process.stderr : pretty({ destination: process.stderr, singleLine: true }),
  );
}
