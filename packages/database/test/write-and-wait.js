// Commits one row to the embedded database in the given folder, says so, and waits to be killed.
import { openDatabase } from '@braid/database';
import { createLogger } from '@braid/runtime';

const database = await openDatabase({ dataDir: process.argv[2], logger: createLogger('test') });
const db = await database.open('app', [{ name: '001', sql: 'create table notes (text text)' }]);
await db.insertInto('notes').values({ text: 'acknowledged' }).execute();
console.log('written');
setInterval(() => {}, 1_000);
