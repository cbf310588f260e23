import { openDatabase, type Database, type DatabaseOptions } from '@braid/database';

export interface StoreOptions extends Pick<DatabaseOptions, 'logger' | 'onStatement'> {
  dataDir: string;
  env: NodeJS.ProcessEnv;
}

export interface Stores {
  databaseOf(service: string): Promise<Database>;
  close(): Promise<void>;
}

export const DATA_FLAG = { value: 'DIR', help: 'The folder of the embedded database (BRAID_DATA, or .braid)' } as const;

export function dataDirFrom(flag: string | undefined, env: NodeJS.ProcessEnv): string {
  return flag ?? (env.BRAID_DATA?.trim() || '.braid');
}

/** The PostgreSQL server that holds a service's tables, or undefined if the embedded database does. */
export function serverUrlOf(service: string, env: NodeJS.ProcessEnv): string | undefined {
  const own = env[`${service.toUpperCase().replaceAll('-', '_')}_DATABASE_URL`];
  return own?.trim() || env.DATABASE_URL?.trim() || undefined;
}

/** Opens each database on first use, and once however many services share it. */
export function openStores({ env, ...options }: StoreOptions): Stores {
  const opened = new Map<string | undefined, Promise<Database>>();
  return {
    databaseOf(service) {
      const url = serverUrlOf(service, env);
      const database = opened.get(url) ?? openDatabase({ ...options, url });
      opened.set(url, database);
      return database;
    },
    async close() {
      for (const result of await Promise.allSettled(opened.values())) {
        if (result.status === 'fulfilled') await result.value.close();
      }
    },
  };
}
