import { access, constants, mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ConfigError } from '@braid/runtime';

export const DATA_FLAG = { value: 'DIR', help: 'The folder of the embedded database (BRAID_DATA, or .braid)' } as const;

export function dataDirFrom(flag: string | undefined, env: NodeJS.ProcessEnv): string {
  return flag ?? (env.BRAID_DATA?.trim() || '.braid');
}

/** Where `braid up` writes mail when it has no server to send it to. Undefined if that folder cannot be written. */
export async function makeMailFolder(dataDir: string): Promise<string | undefined> {
  const folder = join(dataDir, 'mail');
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await access(folder, constants.W_OK);
    return folder;
  } catch {
    // On PostgreSQL, `braid up` can run with no folder to write. The users service then warns that it has no mail.
    return undefined;
  }
}

/** Where `braid up` saves the admin token that it generates, and where the registry commands look for it. */
export function adminTokenFile(dataDir: string): string {
  return join(dataDir, 'admin-token');
}

export async function readAdminToken(dataDir: string): Promise<string | undefined> {
  return (await readFile(adminTokenFile(dataDir), 'utf8').catch(() => '')).trim() || undefined;
}

export async function saveAdminToken(dataDir: string, token: string): Promise<string> {
  const file = adminTokenFile(dataDir);
  try {
    await mkdir(dataDir, { recursive: true, mode: 0o700 });
    await writeFile(`${file}.new`, `${token}\n`, { mode: 0o600 });
    await rename(`${file}.new`, file);
    return token;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new ConfigError(
      `Cannot write ${file} (${code}). Set BRAID_ADMIN_TOKEN, or give --data a folder you can write.`,
    );
  }
}
