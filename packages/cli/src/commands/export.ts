import { resolve } from 'node:path';
import { defineCommand, ConfigError, UsageError } from '@braid/runtime';
import { writeExport, writePrivateFile, type Write } from '@braid/transfer';
import { DATA_FLAG, dataDirFrom } from '../stack/stores.js';
import { servicesWithoutStore, withPlaces } from '../transfer/places.js';
import { withProgressBar } from '../transfer/progress-bar.js';
import { describeCounts } from '../transfer/summary.js';

export const run = defineCommand(
  {
    name: 'export',
    about:
      'Writes a backup that "braid import" restores whole. FILE may be - for standard output. With the embedded\n' +
      'database, stop "braid up" first.',
    operands: ['FILE'],
    flags: { data: DATA_FLAG },
  },
  async ({ FILE, data }) => {
    const { env, stdout, stderr } = process;
    const dataDir = dataDirFrom(data, env);
    const unplaced = servicesWithoutStore(dataDir, env).map((name) => `${name.toUpperCase()}_DATABASE_URL`);
    if (unplaced.length > 0) {
      throw new ConfigError(`There is no database in ${resolve(dataDir)}. Give --data, or set ${unplaced.join(', ')}.`);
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
