import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const RELEASES_FOLDER = fileURLToPath(new URL('releases', import.meta.url));

/** Keeps test runners, linters and npm from taking the files of a recorded service for part of this repository. */
export const SERVICE_FILE_SUFFIX = '.txt';

/** The fixtures that one release made. */
export class Release {
  constructor(readonly version: string) {}

  path(file: string): string {
    return join(RELEASES_FOLDER, this.version, file);
  }

  text(file: string): string {
    return readFileSync(this.path(file), 'utf8');
  }

  json<Content>(file: string): Content {
    return JSON.parse(this.text(file)) as Content;
  }
}

export const RELEASES = readdirSync(RELEASES_FOLDER).map((version) => new Release(version));

/** An installed and built clone, of a release or of this commit, which is reached through package exports alone. */
export class Clone {
  constructor(readonly root: string) {}

  resolve(specifier: string): string {
    return createRequire(join(this.root, 'package.json')).resolve(specifier);
  }

  folderOf(name: string): string {
    return realpathSync(join(this.root, 'node_modules', name));
  }

  get braid(): string[] {
    return [process.execPath, this.resolve('@braid/cli/main')];
  }
}
