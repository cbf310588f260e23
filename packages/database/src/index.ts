export type { Database, DatabaseOptions, Statement } from './database.js';
export type { Migration } from './migrate.js';
export { openDatabase } from './open-database.js';
export { violatedUniqueIndex } from './unique-violation.js';
