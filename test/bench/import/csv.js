import { createReadStream, createWriteStream, statSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createScratchDatabase } from '@braid/database/testing';
import pg from 'pg';
import copyStreams from 'pg-copy-streams';
import { scratchFolder } from '../harness/processes.js';
import { megabytes, printTable } from '../harness/report.js';
import { writeFiles } from './files.js';
import { timeCommand } from './time-command.js';

const MOST_TIMES_COPY = 5;
const MOST_MEMORY = 300e6;

/** Imports `count` comments from CSV, then loads the same rows into the same tables with COPY. */
export async function runCsv(adminUrl, count) {
  const folder = scratchFolder();
  const files = await writeFiles(folder, count);
  const database = await createScratchDatabase(adminUrl);
  const client = new pg.Client(database.url);
  await client.connect();
  try {
    const braid = (...args) => timeCommand(args, folder, database.url);
    braid('import', files.users, '--as', 'users');
    braid('import', files.posts, '--as', 'posts');

    await client.query('checkpoint');
    const imported = braid('import', files.comments, '--as', 'comments');
    await expectComments(client, count);
    const again = braid('import', files.comments, '--as', 'comments');
    await expectComments(client, count);
    const exported = braid('export', join(folder, 'backup.jsonl'));
    const copied = await timeCopy(client, join(folder, 'rows.copy'));
    await expectComments(client, count);

    console.log(`${count.toLocaleString('en')} comments in ${megabytes(statSync(files.comments).size)} MB of CSV\n`);
    const runs = { COPY: copied, 'braid import': imported, 'the same file again': again, 'braid export': exported };
    printTable(
      Object.entries(runs).map(([name, { seconds, peakMemory }]) => ({
        run: name,
        seconds: seconds.toFixed(1),
        'peak MB': peakMemory ? megabytes(peakMemory) : '',
      })),
    );
    const ratio = imported.seconds / copied.seconds;
    return [
      { text: `import within ${MOST_TIMES_COPY} times COPY: ${ratio.toFixed(1)}`, isMet: ratio <= MOST_TIMES_COPY },
      { text: `import under 300 MB: ${megabytes(imported.peakMemory)}`, isMet: imported.peakMemory < MOST_MEMORY },
    ];
  } finally {
    await client.end();
    await database.drop();
  }
}

/** The rows are ready made and in the file's order. The table keeps its indexes, foreign key and triggers. */
async function timeCopy(client, path) {
  const rows = client.query(copyStreams.to('copy (select * from comments.comments order by id) to stdout'));
  await pipeline(rows, createWriteStream(path));
  await client.query('truncate comments.comments cascade');
  await client.query('checkpoint');

  const began = performance.now();
  await pipeline(createReadStream(path), client.query(copyStreams.from('copy comments.comments from stdin')));
  return { seconds: (performance.now() - began) / 1000 };
}

async function expectComments(client, count) {
  const { rows } = await client.query(`select
    (select count(*)::integer from comments.comments) as stored,
    (select sum(count)::integer from comments.comment_counts) as counted`);
  if (rows[0].stored !== count || rows[0].counted !== count) {
    throw new Error(`Expected ${count} comments, but found ${JSON.stringify(rows[0])}.`);
  }
}
