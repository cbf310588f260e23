export type { Database, DatabaseOptions, HandleOptions, Statement, StatementWatcher } from './database.js';
export type { Migration } from './migrate.js';
export { NOTICE_BYTE_LIMIT, notify, type NoticeListener, type SqlRunner, type StopListening } from './notices.js';
export { openDatabase } from './open-database.js';
export { checkWritable, DatabaseReadOnlyError } from './read-only.js';
export { DatabaseUnavailableError } from './unavailable.js';
export { violatedUniqueIndex } from './unique-violation.js';
export * from './deprecated.js';
