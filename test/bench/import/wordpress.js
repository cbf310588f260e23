import { createWriteStream, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createScratchDatabase } from '@braid/database/testing';
import pg from 'pg';
import { scratchFolder } from '../harness/processes.js';
import { megabytes, printTable } from '../harness/report.js';
import { timeCommand } from './time-command.js';

const MOST_GROWTH = 1.5;
const MOST_MEMORY = 300e6;
const AUTHORS = 50;
const COMMENTS_PER_POST = 8;

/** Imports a WordPress export of `bytes`, and one a tenth as large, each into an empty store. */
export async function runWordPress(adminUrl, bytes) {
  const [small, large] = [await measure(adminUrl, bytes / 10), await measure(adminUrl, bytes)];
  console.log('\nWordPress exports\n');
  printTable(
    [small, large].map(({ size, posts, comments, seconds, peakMemory }) => ({
      'file MB': megabytes(size),
      posts,
      comments,
      seconds: seconds.toFixed(1),
      'peak MB': megabytes(peakMemory),
    })),
  );
  const growth = large.peakMemory / small.peakMemory;
  return [
    {
      text: `ten times the WXR in at most ${MOST_GROWTH} times the memory: ${growth.toFixed(2)}`,
      isMet: growth <= MOST_GROWTH,
    },
    { text: `WXR import under 300 MB: ${megabytes(large.peakMemory)}`, isMet: large.peakMemory < MOST_MEMORY },
  ];
}

async function measure(adminUrl, bytes) {
  const folder = scratchFolder();
  const path = join(folder, 'site.xml');
  const posts = await writeSite(path, bytes);
  const database = await createScratchDatabase(adminUrl);
  const client = new pg.Client(database.url);
  await client.connect();
  try {
    const measured = timeCommand(['import', path], folder, database.url);
    const { rows } = await client.query(`select
      (select count(*)::integer from posts.posts) as posts,
      (select count(*)::integer from comments.comments) as comments`);
    // One comment of each post is spam.
    if (rows[0].posts !== posts || rows[0].comments !== posts * (COMMENTS_PER_POST - 1)) {
      throw new Error(`Expected ${posts} posts and their comments, but found ${JSON.stringify(rows[0])}.`);
    }
    return { ...measured, ...rows[0], size: statSync(path).size };
  } finally {
    rmSync(path);
    await client.end();
    await database.drop();
  }
}

/** Writes posts, each with an attachment and a thread, until the file has `bytes`. Returns the number of posts. */
async function writeSite(path, bytes) {
  let posts = 0;
  await pipeline(function* () {
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<rss version="2.0" xmlns:wp="http://wordpress.org/export/1.2/">\n';
    yield `<channel>\n${fields('wp:', { wxr_version: '1.2', base_blog_url: 'https://blog.example' })}`;
    for (let n = 0; n < AUTHORS; n++) {
      yield `<wp:author>${fields('wp:author_', { login: `user${n}`, email: `user${n}@example.com` })}</wp:author>\n`;
    }
    for (let written = 0; written < bytes;) {
      const items = itemsOf(++posts);
      written += Buffer.byteLength(items);
      yield items;
    }
    yield '</channel>\n</rss>\n';
  }, createWriteStream(path));
  return posts;
}

function itemsOf(n) {
  const date_gmt = new Date(Date.UTC(2010, 0, 1) + n * 7_200_000).toISOString().slice(0, 19).replace('T', ' ');
  const paragraphs = Array.from({ length: 10 }, (_, index) => `<p>${wordsOf(n * 10 + index, 70)} &amp; café.</p>`);
  const comments = Array.from({ length: COMMENTS_PER_POST }, (_, index) => {
    const id = n * COMMENTS_PER_POST + index;
    const guest = { author: `Guest ${id}`, author_email: `guest${id}@example.org`, author_IP: '203.0.113.9' };
    const place = { parent: index % 4 === 0 ? 0 : id - 1, approved: index === 1 ? 'spam' : 1 };
    return `<wp:comment>\n${fields('wp:comment_', { id, ...guest, date_gmt, content: wordsOf(id, 40), ...place })}</wp:comment>\n`;
  });
  return [
    `<item>\n${fields('', { title: `Post ${n}`, 'dc:creator': `user${n % AUTHORS}`, category: `Topic ${n % 40}` })}`,
    fields('', { 'content:encoded': paragraphs.join('\n'), 'wp:status': n % 20 === 0 ? 'private' : 'publish' }),
    fields('wp:post_', { id: 2 * n, date_gmt, name: `post-${n}`, type: 'post' }),
    `<wp:postmeta>${fields('wp:meta_', { key: '_wp_old_slug', value: `old-${n}` })}</wp:postmeta>\n`,
    `${comments.join('')}</item>\n`,
    `<item>\n${fields('wp:post_', { id: 2 * n + 1, type: 'attachment' })}</item>\n`,
  ].join('');
}

function fields(prefix, values) {
  return Object.entries(values)
    .map(([name, value]) => `\t<${prefix}${name}><![CDATA[${value}]]></${prefix}${name}>\n`)
    .join('');
}

/** From a vocabulary of 5,000, so that the search index has real work. */
function wordsOf(seed, count) {
  return Array.from({ length: count }, (_, n) => `word${((seed * 7919 + n * n * 31) % 5_000).toString(36)}`).join(' ');
}
