import { drive } from '../harness/load.js';
import { median, megabytes, printTable } from '../harness/report.js';
import { startBraid, startServices } from '../stack/assembly.js';
import { seedDatabase } from '../stack/seed.js';
import { siteOf } from '../stack/site.js';
import { readsOf } from './reads.js';

const GROWTH = 10;
const MOST_SLOWDOWN = 1.5;
// Two runs of one program differ by a few percent.
const MOST_HEAP_GROWTH = 1.1;
/** One post's thread grows with the site. */
const POSTS_A_LONG_THREAD_COMMENT = 20;
const REQUESTS_A_TURN = 50;

/** Times seven reads, uncached, on a site and on one ten times its size. Options: --posts=100000 --rounds=10 */
export async function run({ posts = 100_000, rounds = 10 }) {
  const adminUrl = process.env.TEST_DATABASE_URL;
  if (!adminUrl) return [{ text: 'set TEST_DATABASE_URL to a PostgreSQL superuser to measure growth', isMet: false }];

  const sizes = [1, GROWTH].map((times) => ({
    site: { ...siteOf(posts * times), longThread: (posts * times) / POSTS_A_LONG_THREAD_COMMENT },
  }));
  try {
    for (const size of sizes) size.database = await seedDatabase(adminUrl, size.site);
    for (const size of sizes) {
      size.services = await startServices(size.database.url, 'tuned');
      size.gateway = await startBraid(size.services, { isCached: false });
      size.reads = await readsOf(size.site, size.gateway.url);
    }
    await timeReads(sizes, Math.ceil(rounds / 2));
    return [...reportTimes(sizes, await timeReads(sizes, rounds)), ...(await reportMemory(sizes))];
  } finally {
    for (const { gateway, services, database } of sizes) {
      await Promise.all([gateway?.stop(), services?.stop()]);
      await database?.drop();
    }
  }
}

/** One request at a time. The sizes take turns, so that whatever else slows the machine slows both. */
async function timeReads(sizes, rounds) {
  const medians = [];
  for (const name of Object.keys(sizes[0].reads)) {
    const times = sizes.map(() => []);
    for (let round = 0; round < rounds; round++) {
      for (const [at, { gateway, reads }] of sizes.entries()) {
        times[at].push(
          ...(await drive({ port: gateway.port, next: reads[name], connections: 1, count: REQUESTS_A_TURN })).times,
        );
      }
    }
    medians.push([name, ...times.map(median)]);
  }
  return medians;
}

function reportTimes(sizes, medians) {
  printComparison('median ms', sizes, medians, (ms) => ms.toFixed(2));
  return medians.map(([name, small, large]) => ({
    text: `${name}: ${(large / small).toFixed(2)} times as long (at most ${MOST_SLOWDOWN})`,
    isMet: large / small <= MOST_SLOWDOWN,
  }));
}

async function reportMemory(sizes) {
  const [heaps, residents] = [[], []];
  for (const name of Object.keys(sizes[0].services.processes)) {
    const memories = await Promise.all(sizes.map(({ services }) => services.processes[name].settledMemory()));
    heaps.push([name, ...memories.map(({ heapUsed }) => heapUsed)]);
    residents.push([name, ...memories.map(({ rss }) => rss)]);
  }
  printComparison('heap MB', sizes, heaps, megabytes);
  printComparison('resident MB', sizes, residents, megabytes);
  return heaps.map(([name, small, large]) => ({
    text: `${name}: ${(large / small).toFixed(2)} times the heap (at most ${MOST_HEAP_GROWTH})`,
    isMet: large / small <= MOST_HEAP_GROWTH,
  }));
}

function printComparison(title, sizes, rows, format) {
  const [smaller, larger] = sizes.map(({ site }) => `${site.posts.toLocaleString('en')} posts`);
  printTable(
    rows.map(([name, small, large]) => ({
      [title]: name,
      [smaller]: format(small),
      [larger]: format(large),
      ratio: (large / small).toFixed(2),
    })),
  );
}
