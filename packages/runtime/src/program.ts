import type { Logger } from './logger.js';
import { ConfigError } from './errors.js';

/** Runs a program's entry point. A failure ends the process with one message and the right exit status. */
export async function runProgram(main: () => Promise<void>): Promise<void> {
  try {
    await main();
  } catch (error) {
    const debugging = process.env.BRAID_LOG_LEVEL === 'debug';
    const message = error instanceof Error ? (debugging ? error.stack : error.message) : String(error);
    process.stderr.write(`braid: ${message}\n`, () => process.exit(error instanceof ConfigError ? error.exitCode : 1));
  }
}

/** Calls `stop` once on SIGTERM or SIGINT, then exits. */
export function stopOnSignal(logger: Logger, stop: () => Promise<void>): void {
  let stopping = false;
  for (const signal of ['SIGTERM', 'SIGINT'] as const) {
    // One Ctrl-C arrives twice under npm, from the terminal and from npm, so a repeat must not cut the drain short.
    process.on(signal, () => {
      if (stopping) return;
      stopping = true;
      logger.info({ signal }, 'stopping');
      stop().then(
        () => process.exit(0),
        (err: unknown) => {
          logger.error({ err }, 'could not stop cleanly');
          process.exit(1);
        },
      );
    });
  }
}
