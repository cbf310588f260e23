import { runCsv } from './csv.js';
import { runWordPress } from './wordpress.js';

/** `--comments` and `--megabytes` are the sizes of the CSV and the WordPress file. A size of 0 skips that part. */
export async function run({ comments = 1_000_000, megabytes = 200 }) {
  const adminUrl = process.env.TEST_DATABASE_URL;
  if (!adminUrl) return [{ text: 'set TEST_DATABASE_URL to a PostgreSQL superuser to measure imports', isMet: false }];
  return [
    ...(Number(comments) > 0 ? await runCsv(adminUrl, Number(comments)) : []),
    ...(Number(megabytes) > 0 ? await runWordPress(adminUrl, Number(megabytes) * 1e6) : []),
  ];
}
