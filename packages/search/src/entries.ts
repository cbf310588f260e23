import type { SqlRunner } from '@braid/database';
import { sql } from 'kysely';
import { DICTIONARY, entriesOf, stateOf, UNLISTED, type IndexDefinition } from './definition.js';
import { visibleText } from './html.js';
import { gramsOf, normalize, wordsOf, type Word } from './words.js';

/** A tsvector holds less than 1 MiB of lexemes. */
const MAX_LEXEME_BYTES = 1_000_000;
/** Splitting text keeps the event loop busy, so one call takes on no more rows once it has this much. */
const MAX_BATCH_BYTES = 200_000;

interface Source {
  readonly id: string;
  readonly texts: (string | null)[];
  readonly generation: number;
  readonly language: string;
}

type Stems = ReadonlyMap<string, string[]>;

/**
 * Makes the entries of the first of these rows that fit in a batch, and returns their number. The caller must have
 * locked the entries: a row that changes meanwhile then waits for `tx`, and is marked as waiting afterwards.
 */
export async function writeEntries(tx: SqlRunner, index: IndexDefinition, ids: readonly string[]): Promise<number> {
  const sources = await readSources(tx, index, ids);
  const [first] = sources;
  if (!first) return 0;

  const texts = sources.map((source) => wordsIn(index, source));
  const stems: Stems = index.match === 'stems' ? await readStems(tx, first.language, texts.flat()) : new Map();
  const entries = texts.map((words, place) => ({ id: sources[place]!.id, ...entryOf(words, stems) }));
  await sql`
    insert into ${entriesOf(index)} (id, generation, lexemes, words)
    select id, ${first.generation}::integer, array_to_tsvector(string_to_array(lexemes, ' ')), words
    from json_to_recordset(${JSON.stringify(entries)}::text::json) as made (id text, lexemes text, words text)
    on conflict (id) do update set generation = excluded.generation, lexemes = excluded.lexemes, words = excluded.words
  `.execute(tx);
  return entries.length;
}

async function readSources(tx: SqlRunner, index: IndexDefinition, ids: readonly string[]): Promise<Source[]> {
  const columns = Object.keys(index.columns).map((column) => sql.id('source', column));
  const bytes = sql.join(
    columns.map((column) => sql`coalesce(octet_length(${column}), 0)`),
    sql` + `,
  );
  const { rows } = await sql<Source>`
    select source.id, array[${sql.join(columns)}] as texts, state.generation, state.language
    from ${stateOf(index)} as state, (
      select source.id, ${sql.join(columns)}, sum(${bytes}) over (order by source.id) - (${bytes}) as bytes_before
      from ${sql.id(index.table)} as source where source.id = any(${ids}::text[])
    ) as source
    where bytes_before < ${sql.lit(MAX_BATCH_BYTES)}`.execute(tx);
  return rows;
}

function wordsIn({ columns }: IndexDefinition, { texts }: Source): Word[] {
  return Object.values(columns).flatMap((format, place) => {
    const text = texts[place] ?? '';
    return wordsOf(normalize(format === 'html' ? visibleText(text) : text));
  });
}

async function readStems(tx: SqlRunner, language: string, words: Word[]): Promise<Stems> {
  const spellings = new Set(words.flatMap((word) => (word.kind === 'spaced' ? [word.written, word.folded] : [])));
  const { rows } = await sql<{ word: string; stems: string[] }>`
    select word, stems
    from (select ${language}::text as language) as state,
      string_to_table(${[...spellings].join(' ')}, ' ') as word, ts_lexize(${DICTIONARY}, word) as stems
    where stems <> array[word]`.execute(tx);
  return new Map(rows.map(({ word, stems }) => [word, stems]));
}

/** A word is listed beside its stems, so an entry that was made in another language is still found by that word. */
function entryOf(words: Word[], stems: Stems): { lexemes: string; words: string } {
  const lexemes = new Set<string>();
  const inOrder = words.map((word) => {
    if (word.kind === 'unspaced') {
      const { characters, pairs } = gramsOf(word.folded);
      for (const gram of characters.concat(pairs)) lexemes.add(gram);
      return `/${word.folded}/`;
    }
    const forms = new Set([word.folded, ...(stems.get(word.folded) ?? []), ...(stems.get(word.written) ?? [])]);
    forms.delete('');
    for (const form of forms) lexemes.add(form);
    return `/${[...forms].join('/')}/`;
  });
  const listed = [...lexemes].join(' ');
  return { lexemes: Buffer.byteLength(listed) > MAX_LEXEME_BYTES ? UNLISTED : listed, words: inOrder.join(' ') };
}
