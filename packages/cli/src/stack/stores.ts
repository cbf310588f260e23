import { openDatabase, type Database, type DatabaseOptions } from '@braid/database';

export interface StoreOptions extends Pick<DatabaseOptions, 'logger' | 'onStatement'> {
  dataDir: string;
  env: NodeJS.ProcessEnv;
}

export interface Stores {
  databaseOf(service: string): Promise<Database>;
  close(): Promise<void>;
}

/** The PostgreSQL server that holds a service's tables, or undefined if the embedded database does. */
export function serverUrlOf(service: string, env: NodeJS.ProcessEnv): string | undefined {
  return ownSetting(service, 'DATABASE_URL', env) || env.DATABASE_URL?.trim() || undefined;
}

/** The same server without its pooler. The shared direct URL goes only with the shared database URL. */
export function directUrlOf(service: string, env: NodeJS.ProcessEnv): string | undefined {
  const shared = ownSetting(service, 'DATABASE_URL', env) ? undefined : env.DIRECT_DATABASE_URL?.trim();
  return ownSetting(service, 'DIRECT_DATABASE_URL', env) || shared || undefined;
}

function ownSetting(service: string, variable: string, env: NodeJS.ProcessEnv): string | undefined {
  return env[`${service.toUpperCase().replaceAll('-', '_')}_${variable}`]?.trim();
}

/** Opens each database on first use, and once however many services share it. */
export function openStores({ env, ...options }: StoreOptions): Stores {
  const opened = new Map<string, Promise<Database>>();
  return {
    databaseOf(service) {
      const url = serverUrlOf(service, env);
      const directUrl = url && directUrlOf(service, env);
      const key = JSON.stringify([url, directUrl]);
      const database = opened.get(key) ?? openDatabase({ ...options, url, directUrl });
      opened.set(key, database);
      return database;
    },
    async close() {
      for (const result of await Promise.allSettled(opened.values())) {
        if (result.status === 'fulfilled') await result.value.close();
      }
    },
  };
}
