import type { Driver } from 'kysely';

/** What differs between a PostgreSQL server and the embedded one. */
export interface Engine {
  /** A driver whose connections resolve table names in `schema`. */
  driverFor(schema: string): Driver;
  close(): Promise<void>;
}
