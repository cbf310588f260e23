import { openDatabase } from '@braid/database';
import { createScratchDatabase, testServerUrl } from '@braid/database/testing';
import fc from 'fast-check';
import { sql } from 'kysely';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { logger, openNotes } from './notes.js';

const server = testServerUrl('TEST_DATABASE_URL');
const seed = Number(process.env.TEST_SEED ?? 1);

const BODIES = {
  cafe: 'Un café à la Straße, près de Łódź',
  jose: 'Jose\u0301 writes ﬁction in ＴＯＫＹＯ, soft\u00adly, for Braid™',
  node: 'Node.js runs a well-known server at https://example.com/docs',
  apart: 'JS has a node, known well',
  engine: "On running Ada's analytical engines",
  hamlet: 'To be, or not to be',
  sakura: '東京の桜が咲きました',
  kyoto: '東京と京都のガラス、iPhone用',
  crow: 'カラスとコーヒー',
  cat: '我的猫很可爱',
  seoul: '서울에서 친구를 만났어요',
  forest: 'ฉันชอบเดินป่า\u200bและกินข้าว',
  throw: 'เขาปาลูกบอล',
  work: 'मुझे काम है',
  less: 'पानी कम है',
  greek: 'Η ΟΔΌΣ ёлка мой',
  arabic: 'كِتَاب שָׁלוֹם',
  html: `<!-- wp:paragraph --><p class="lead" title='a > b'>Cr&egrave;me <b>br</b>ûlée</p><p>tart&nbsp;&amp;</p>
    <script>alert(1)</script><ruby>大<rt>おお</rt>阪<rt>さか</rt></ruby>`,
  plain: 'While x<y holds, mail <ada@lovelace.org> <!-- unclosed',
};

const SEARCHES = {
  cafe: ['cafe', 'CAFÉ', 'cafe\u0301', 'cafés', 'strasse', 'lodz', '“un cafe”'],
  jose: ['José', 'jose', 'fiction', 'tokyo', 'softly', 'braid'],
  'apart node': ['Node', 'js', 'node,js', 'node -"js node"'],
  node: ['Node.js', 'well-known', '"well known"', 'example.com', 'docs', 'run -ada', 'the server'],
  apart: ['node -node.js', 'node -"well known"', 'node -servers'],
  engine: ['"analytical engine"', '"analytical engine', 'ada run', "engine's", 'the or engine', 'or engine or'],
  'cat engine': ['"analytical engine" or 猫', 'engine OR 猫 -東京'],
  hamlet: ['"to be or not to be"'],
  'kyoto sakura': ['東京', '京'],
  sakura: ['桜', '咲きました', '東京 -京都', '東京、桜', '東京 -京都の'],
  kyoto: ['ガラス', 'ｶﾞﾗｽ', 'カ\u3099ラス', 'iphone', 'iPhone用'],
  crow: ['カラス', 'コーヒー'],
  cat: ['猫', '可爱'],
  seoul: ['서울', '친구', '울', '서울'.normalize('NFD')],
  forest: ['ป่า', 'ข้าว', 'ป่าและ'],
  throw: ['ปา'],
  work: ['काम'],
  less: ['कम'],
  greek: ['οδος', 'οδοσ', 'елка', 'мой'],
  arabic: ['كتاب', 'שלום'],
  html: ['creme', 'brulee', 'tart', '"brulee tart"', '大阪'],
  plain: ['holds', 'lovelace', 'unclosed'],
  '': [
    ...[
      '東京都',
      '桜の',
      'ขาว',
      '서우',
      'мои',
      '"engine analytical"',
      'nod',
      'the',
      '',
      '-',
      '"',
      "') & !(:* \\ \0 \ud800",
    ],
    ...['paragraph', 'class', 'lead', 'p', 'alert', 'nbsp', 'amp', 'egrave'],
  ],
};

/** An ordinary role's database, in a locale that knows no letters but those of ASCII. */
async function openInCLocale() {
  const admin = await openDatabase({ url: (await scratch()).url, logger });
  const db = await admin.open('public', []);
  const name = `braid_test_c_${process.pid}_${Date.now()}`;
  await sql.raw(`create role ${name} login password 'test'`).execute(db);
  await sql.raw(`create database ${name} owner ${name} template template0 encoding 'UTF8' locale 'C'`).execute(db);
  cleanUps.push(async () => {
    await sql.raw(`drop database ${name} with (force)`).execute(db);
    await sql.raw(`drop role ${name}`).execute(db);
    await admin.close();
  });
  const url = Object.assign(new URL(server), { pathname: `/${name}`, username: name, password: 'test' });
  return openDatabase({ url: url.href, logger });
}

const cleanUps = [];
async function scratch() {
  const made = await createScratchDatabase(server);
  cleanUps.push(made.drop);
  return made;
}
afterAll(async () => {
  for (const cleanUp of cleanUps.toReversed()) await cleanUp();
});

const ENGINES = server
  ? {
      PostgreSQL: async () => openDatabase({ url: (await scratch()).url, logger }),
      'PostgreSQL in the C locale': openInCLocale,
    }
  : { PGlite: () => openDatabase({ logger }) };

describe.each(Object.keys(ENGINES))('on %s', (engine) => {
  let database, notes;
  beforeAll(async () => {
    database = await ENGINES[engine]();
    notes = await openNotes(database);
    await notes.add(BODIES);
  });
  afterAll(() => database.close());

  it.each(Object.entries(SEARCHES))('finds exactly [%s]', async (ids, searches) => {
    const found = {};
    for (const search of searches) found[search] = (await notes.find(search)).join(' ');
    expect(found).toEqual(Object.fromEntries(searches.map((search) => [search, ids])));
  });

  it('finds all other rows for a search that only excludes', async () => {
    const allBut = (...ids) => Object.keys(BODIES).filter((id) => !ids.includes(id));
    expect(await notes.find('-node')).toEqual(allBut('apart', 'node').sort());
    expect(await notes.find('-node.js')).toEqual(allBut('node').sort());
  });

  it('matches names by the start of each word, with no operators or stop words', async () => {
    const names = await openNotes(database, { match: 'prefixes' });
    await names.add({ jose: 'jose.m Jose\u0301 Martí', yamada: '山田太郎', or: 'The Or-Running' });
    const found = [];
    for (const search of ['JOSÉ', 'mart jo', 'arti', '太郎', '田太郎 ', '山太', 'the or -runn', 'runs', '%']) {
      found.push((await names.find(search)).join());
    }
    expect(found).toEqual(['jose', 'jose', '', 'yamada', 'yamada', '', 'or', '', '']);
  });

  it('finds words and phrases at the end of texts that are past each limit of a tsvector', async () => {
    const long = await openNotes(database);
    const distinct = Array.from({ length: 12_000 }, (_, count) => `${'x'.repeat(90)}${count}`).join(' ');
    await long.add({
      positions: `${'red wine '.repeat(9_000)} red herring ${'東京と京都'.repeat(4_000)}東京都`,
      lexemes: `${distinct} herring red`,
      word: `${'é'.repeat(5_000)} ก${'\u0e48'.repeat(5_000)} herring`,
    });
    const found = [];
    for (const search of ['"red herring"', '東京都', 'herrings', 'herring -red', 'red -wine', 'e'.repeat(200), 'cod']) {
      found.push((await long.find(search)).join());
    }
    expect(found).toEqual(['positions', 'positions', 'lexemes,positions,word', 'word', 'lexemes', 'word', '']);
  });

  it('accepts any search', async () => {
    const piece = fc.oneof(fc.constantFrom(...' "-.\\\'(|*', ' or ', 'node', '東京'), fc.string({ unit: 'binary' }));
    const longest = ['q ', 'q.', '-q.z ', 'q.z or ', '㌀', '東', '- '].map((text) => [[text.repeat(256)]]);
    await fc.assert(
      fc.asyncProperty(fc.array(piece), async (pieces) => {
        const found = await notes.find(`node.js or ${pieces.join('')}`);
        expect(found).toContain('node');
      }),
      { seed, numRuns: 100, examples: longest },
    );
  });

  it('finds any text by quoting it, in any Unicode form', async () => {
    const texts = fc.sample(fc.string({ unit: 'grapheme', maxLength: 12 }), { seed, numRuns: 60 });
    const bodies = texts.map((text, id) => `n${id} ${text.normalize('NFKC').replace(/["“”„<&]/g, '')}`);
    const random = await openNotes(database);
    await random.add({ ...bodies });
    for (const [id, body] of bodies.entries())
      expect(await random.find(`"${body.normalize('NFD')}"`)).toEqual([`${id}`]);
  });

  it('reads neither table whole for a rare word', async () => {
    const many = await openNotes(database);
    await many.add({ ...Array.from({ length: 3_000 }, (_, count) => `note number${count}`) });
    await sql`analyze notes, note_search; select gin_clean_pending_list('note_search_lexemes')`.execute(many.db);
    const { rows } = await sql`explain select * from ${many.index.find('number7')} as found`.execute(many.db);
    const plan = rows.flatMap(Object.values).join('\n');
    expect(plan).toContain('Bitmap Index Scan on note_search_lexemes');
    expect(plan).toMatch(/notes_pkey.*\n\s*Index Cond/);
  });
});
