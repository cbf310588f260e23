import { defineCommand } from '@braid/runtime';
import { openSource, readyImport } from '@braid/transfer';
import { DATA_FLAG, dataDirFrom } from '../settings/data-folder.js';
import { escapeControlCharacters } from '../terminal/text.js';
import { TRANSFERS, withPlaces, withTrialPlaces } from './places.js';
import { withProgressBar } from './progress-bar.js';
import { summaryOf } from './summary.js';

export const runImport = defineCommand(
  {
    name: 'import',
    about:
      'Loads users, posts and comments from JSON, JSON Lines, CSV or a WordPress export (WXR), or restores an\n' +
      'export. FILE may be - for standard input. With the embedded database, stop "braid up" first.',
    operands: ['FILE'],
    flags: {
      as: { value: 'KIND', help: 'users, posts or comments, for a file of one kind' },
      source: {
        value: 'NAME',
        help: "The data set that the file's ids belong to (a WordPress site's address, or default)",
      },
      'date-order': { value: 'ORDER', help: 'dmy or mdy, for dates such as 01/02/2024' },
      'time-zone': { value: 'ZONE', help: 'The zone of times that name none, such as Europe/Paris (UTC)' },
      encoding: { value: 'NAME', help: 'For a file that is not UTF-8, UTF-16 or Windows-1252' },
      'ignore-columns': { value: 'NAMES', help: 'Columns not to read, with commas between' },
      'skip-changed': { help: 'Skip the rows that have changed since they were imported, rather than stop' },
      'dry-run': { help: 'Check the file and write nothing' },
      data: DATA_FLAG,
    },
  },
  async ({ FILE, as, source, encoding, data, ...flags }) => {
    const { env } = process;
    const { 'date-order': dateOrder, 'time-zone': timeZone, 'dry-run': dryRun = false } = flags;
    const ignoreColumns = flags['ignore-columns']?.split(',');
    const options = { as, source, dateOrder, timeZone, ignoreColumns, skipChanged: flags['skip-changed'], dryRun };
    const open = dryRun ? withTrialPlaces : withPlaces;

    const file = await openSource(FILE, encoding);
    try {
      const result = await withProgressBar(process.stderr, async (onProgress) =>
        open(dataDirFrom(data, env), env, await readyImport(file, TRANSFERS, { ...options, onProgress })),
      );
      console.log(summaryOf(result, dryRun));
    } catch (error) {
      // An error message may quote the imported file, which is untrusted text.
      if (error instanceof Error) error.message = escapeControlCharacters(error.message);
      throw error;
    } finally {
      file.close();
    }
  },
);
