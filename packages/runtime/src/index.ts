export { UNREAD_HEADER } from './drain.js';
export { listen, type Listener } from './listen.js';
export { createLogger, type Logger } from './logger.js';
export { runProgram, stopOnSignal } from './program.js';
export { Refusal, UsageError } from './refusal.js';
export { remoteKeys } from './remote-keys.js';
export { requestIdOf } from './request-id.js';
export { decodeText, readTextFile } from './text-file.js';
