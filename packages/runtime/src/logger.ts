import { pino, type Logger } from 'pino';
import pretty from 'pino-pretty';
import { ConfigError } from './errors.js';

export type { Logger };

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'];
const SECRETS = ['authorization', 'cookie', 'password', 'accessToken', 'refreshToken'];

const hasLines = (reason: unknown): reason is string => typeof reason === 'string' && reason.includes('\n');

/** One line for each entry, except that a `reason` of several lines, such as a composition error, goes below it. */
const PRETTY: pretty.PrettyOptions = {
  singleLine: true,
  messageFormat: ({ msg = '', reason }) =>
    hasLines(reason) ? `${msg}\n${reason.replace(/[^\P{Cc}\n]/gu, ' ').replace(/^/gm, '    ')}` : String(msg),
  customPrettifiers: { reason: (reason: unknown) => (hasLines(reason) ? undefined : reason) as string },
};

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
    format === 'json' ? process.stderr : pretty({ ...PRETTY, destination: process.stderr }),
  );
}
