export { NOTICE_BYTE_LIMIT, notify, type NoticeListener, type SqlRunner, type StopListening } from './database.js';
export type { Database, DatabaseOptions, HandleOptions, Statement, StatementWatcher } from './database.js';
export { DatabaseReadOnlyError, DatabaseUnavailableError, violatedUniqueIndex } from './errors.js';
export type { Migration } from './migrate.js';
export { openDatabase } from './open-database.js';
export { checkWritable } from './read-only.js';

export * from './deprecated.js';
