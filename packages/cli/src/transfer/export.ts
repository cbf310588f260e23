import { resolve } from 'node:path';
import { ConfigError, defineCommand, UsageError } from '@braid/runtime';
import { writeExport, writePrivateFile, type Write } from '@braid/transfer';
import { DATA_FLAG, dataDirFrom } from '../settings/data-folder.js';
import { servicesWithoutStore, withPlaces } from './places.js';
import { withProgressBar } from './progress-bar.js';
import { describeCounts } from './summary.js';

export const runExport = defineCommand(
  {
    name: 'export',
    about:
      'Writes a backup of the users, posts and comments services, which "braid import" restores. It leaves out the\n' +
      'registry, sessions and signing keys. FILE may be - for standard output. With the embedded database, stop\n' +
      '"braid up" first.',
    operands: ['FILE'],
    flags: { data: DATA_FLAG },
  },
  async ({ FILE, data }) => {
    const { env, stdout, stderr } = process;
    const dataDir = dataDirFrom(data, env);
    const missingVariables = servicesWithoutStore(dataDir, env).map((name) => `${name.toUpperCase()}_DATABASE_URL`);
    if (missingVariables.length > 0) {
      throw new ConfigError(
        `There is no database in ${resolve(dataDir)}. Give --data, or set ${missingVariables.join(', ')}.`,
      );
    }
    const exportTo = (write: Write) =>
      withProgressBar(stderr, (onProgress) =>
        withPlaces(dataDir, env, (places) => writeExport(places, write, onProgress)),
      );

    if (FILE !== '-') {
      console.log(`Exported ${describeCounts(await writePrivateFile(FILE, exportTo))} to ${FILE}.`);
    } else if (stdout.isTTY) {
      throw new UsageError('An export holds password hashes, so it is not shown in a terminal. Add "> FILE".');
    } else {
      console.error(`Exported ${describeCounts(await exportTo(writeToStandardOutput))}.`);
    }
  },
);

function writeToStandardOutput(text: string): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(text, (error) => {
      if (error) reject(new ConfigError(`The export is incomplete: standard output failed (${error.message}).`));
      else resolve();
    });
  });
}
