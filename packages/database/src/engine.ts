import type { Driver, TransactionSettings } from 'kysely';
import type { Database, HandleOptions } from './database.js';

/** What differs between a PostgreSQL server and the embedded one. */
export interface Engine extends Pick<Database, 'listen' | 'canListen' | 'readOnlyStatements' | 'close'> {
  /** A driver whose connections resolve table names in `schema`. */
  driverFor(schema: string, options: HandleOptions): Driver;
}

export function beginStatement({ isolationLevel, accessMode }: TransactionSettings): string {
  return ['begin', isolationLevel && `isolation level ${isolationLevel}`, accessMode].filter(Boolean).join(' ');
}
