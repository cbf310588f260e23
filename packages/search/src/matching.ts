import { sql, type Expression, type RawBuilder } from 'kysely';
import { DICTIONARY, entriesOf, stateOf, UNLISTED, type IndexDefinition } from './definition.js';
import { parseSearch, parseWords, type Alternatives, type Term } from './parse-search.js';
import { gramsOf, type Word } from './words.js';

/** A word of a search, as the statement below takes it. It has either `written` and `folded`, or the last two. */
interface SearchWord {
  readonly alternative: number;
  readonly term: number;
  readonly place: number;
  readonly excluded: boolean;
  /** Whether the lexemes alone cannot tell if an entry has the word's term. */
  readonly rechecked: boolean;
  /** Whether the word is left out if it is a stop word. */
  readonly optional: boolean;
  readonly written?: string;
  readonly folded?: string;
  readonly tsquery?: string;
  readonly pattern?: string;
}

const IS_UNLISTED = sql.raw(`'''${UNLISTED}'''`);

/**
 * The ids of the indexed rows that match. The GIN index finds the entries that have the lexemes, and where order
 * matters a regular expression then checks their words.
 */
export function matchingIds(index: IndexDefinition, search: string): RawBuilder<string> {
  const words = searchWordsOf(index.match === 'stems' ? parseSearch(search) : parseWords(search), index.match);
  return sql`
    with search as materialized (${compile(index, words)})
    select id from ${entriesOf(index)}
    where lexemes @@ (select tsquery from search) and case
      when (select rechecked from search) or lexemes @@ ${IS_UNLISTED}::tsquery
      then words collate "C" ~ (select pattern from search) else true end`;
}

/** The ids of the rows that have no entry yet and satisfy `condition`. While no row waits, this reads none. */
export function waitingIds(index: IndexDefinition, condition: Expression<boolean>): RawBuilder<string> {
  const entries = entriesOf(index);
  return sql`
    select id from (select id from ${sql.id(index.table)} where ${condition} offset 0) as found
    where (
      (select scanned_to is not null from ${stateOf(index)}) or (select min(generation) = 0 from ${entries})
    ) and coalesce((select generation from ${entries} as entry where entry.id = found.id), 0) = 0`;
}

function searchWordsOf(alternatives: Alternatives, match: IndexDefinition['match']): SearchWord[] {
  return alternatives.flatMap((terms, alternative) =>
    terms.flatMap(({ words, isExcluded: excluded, isQuoted }, term) => {
      const shared = { alternative, term, excluded, rechecked: needsRecheck(words) };
      const optional = !isQuoted && words.length === 1;
      return words.map((word, place) => ({ ...shared, place, optional, ...formsOf(word, match) }));
    }),
  );
}

function needsRecheck(words: Term['words']): boolean {
  return words.length > 1 || words.some(({ kind, folded }) => kind === 'unspaced' && gramsOf(folded).pairs.length > 1);
}

function formsOf(word: Word, match: IndexDefinition['match']): Partial<SearchWord> {
  const { folded } = word;
  if (word.kind === 'unspaced') {
    const { characters, pairs } = gramsOf(folded);
    const grams = pairs.length > 0 ? pairs : characters;
    return { tsquery: grams.map((gram) => `'${gram}'`).join(' & '), pattern: folded };
  }
  return match === 'stems' ? { written: word.written, folded } : { tsquery: `'${folded}':*`, pattern: `/${folded}` };
}

/**
 * One row that has the search as a `tsquery` and as a `pattern`. It is built in SQL because the stemmers are there,
 * and so that all searches are one statement with one plan. A stemmer gives an empty list for a stop word.
 */
function compile(index: IndexDefinition, words: SearchWord[]): RawBuilder<unknown> {
  return sql`
    select (string_agg(tsquery, ' | ') || ' | ' || ${IS_UNLISTED})::tsquery as tsquery,
      string_agg('^' || pattern, '|') as pattern, bool_or(rechecked) as rechecked
    from (
      select bool_or(rechecked) as rechecked,
        string_agg(case
          when not excluded then tsquery when rechecked then '!' || ${IS_UNLISTED} else '!(' || tsquery || ')'
        end, ' & ') as tsquery,
        string_agg(case when excluded then '(?!.*' else '(?=.*' end || pattern || ')', '') as pattern
      from (
        select alternative, excluded, rechecked,
          string_agg(coalesce(tsquery, '(''' || array_to_string(forms, ''' | ''') || ''')'), ' & ') as tsquery,
          string_agg(
            coalesce(pattern, '/(?:' || array_to_string(forms, '|') || ')/'), '[^ ]* [^ ]*' order by place
          ) as pattern
        from ${stateOf(index)} as state,
          json_to_recordset(${JSON.stringify(words)}::text::json) as word (
            alternative integer, term integer, place integer, excluded boolean, rechecked boolean, optional boolean,
            written text, folded text, tsquery text, pattern text
          ),
          ts_lexize(${DICTIONARY}, written) as stems,
          array_remove(folded || stems || ts_lexize(${DICTIONARY}, folded), '') as forms
        where not (optional and stems is not distinct from '{}')
        group by alternative, term, excluded, rechecked
      ) as terms
      group by alternative
    ) as alternatives`;
}
