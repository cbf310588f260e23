import { ConfigError } from '@braid/runtime';
import type { Transfer } from '../transfer.js';
import { isNothing, isZeroDate, readBoolean } from '../values/cells.js';
import { normalize } from '../values/normalize.js';

const wordsIn = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

/** A row is hidden when such a column has a value. */
const HIDING = `hidden hide private privacy secret deleted removed trash trashed`;
const HIDING_CONTENT = `draft drafts unpublished unlisted archived spam pending protected restricted password confidential
  disabled embargo embargoed scheduled internal members paywall entwurf brouillon borrador rascunho bozza`;

/** A row may be hidden whatever such a column holds, and also when it is empty. */
const SHOWING = `visible visibility`;
const SHOWING_CONTENT = `status state stage published publish public live active enabled online approved approval moderated
  moderation listed show shown access audience veroffentlicht sichtbar statut publie estado publicado stato pubblicato`;

const VOCABULARIES = {
  profile: { hiding: wordsIn(HIDING), showing: wordsIn(SHOWING) },
  content: { hiding: wordsIn(`${HIDING} ${HIDING_CONTENT}`), showing: wordsIn(`${SHOWING} ${SHOWING_CONTENT}`) },
};

/** On a post, these say only whether readers may comment or ping. WordPress writes them on every one. */
const HARMLESS = /^(comment|ping)[ _-]?status$/i;
const HIDING_VALUE = /^\s*(draft|auto-draft|private|unpublished|hidden|trash|spam|revision)\s*$/i;
const MAX_DEPTH = 3;
const MAX_NAMES = 1_000;

type Meaning = 'hiding' | 'showing' | 'none';

/** Looks among the columns that an import does not read for those that may say who can see a row. */
export class VisibilityGuard {
  readonly #vocabulary: (typeof VOCABULARIES)['content'];
  readonly #meanings = new Map<string, Meaning>();
  /** The first line on which each such column was seen. */
  readonly #suspects = new Map<string, number>();

  constructor(private readonly transfer: Transfer) {
    this.#vocabulary = VOCABULARIES[transfer.publishes];
  }

  inspect(column: string, value: unknown, line: number): void {
    if (this.#suspects.size >= MAX_NAMES || this.#suspects.has(column)) return;
    if (this.#mayHide(column, value, 1)) this.#suspects.set(column, line);
  }

  stopIfAny(file: string): void {
    if (this.#suspects.size === 0) return;
    const suspects = [...this.#suspects].slice(0, 10).map(([name, line]) => [name.slice(0, 60), line] as const);
    const { service, drafts } = this.transfer;
    const fix = drafts ? 'Say which are drafts in a "status" column' : 'Remove the rows that must stay hidden';
    throw new ConfigError(
      [
        `${file} has a column that may say which ${service.name} are hidden, and it cannot be read, so nothing was imported.`,
        ...suspects.map(([name, line]) => `  line ${line}, column ${JSON.stringify(name)}`),
        `${fix}, unless all may be public. Then name the column in --ignore-columns.`,
      ].join('\n'),
    );
  }

  #mayHide(name: string, value: unknown, depth: number): boolean {
    const meaning = this.#meaningOf(name);
    if (meaning === 'showing') return true;
    if (meaning === 'hiding') return !isNothing(value) && !isZeroDate(value) && readBoolean(value) !== false;
    if (typeof value === 'string') return this.transfer.publishes === 'content' && HIDING_VALUE.test(value);
    if (typeof value !== 'object' || value === null || Array.isArray(value) || depth === MAX_DEPTH) return false;
    return Object.entries(value).some(([key, inner]) => this.#mayHide(key, inner, depth + 1));
  }

  #meaningOf(name: string): Meaning {
    const known = this.#meanings.get(name);
    if (known) return known;
    const words = normalize(name, 'NFKD')
      .replace(/\p{M}/gu, '')
      .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
      .toLowerCase()
      .split(/[^a-z]+/)
      .flatMap((word) => [word, word.replace(/^(is|post|comment)|(at|on|flag)$/g, '')]);
    const has = (meaning: 'hiding' | 'showing') => words.some((word) => this.#vocabulary[meaning].has(word));
    const isHarmless = this.transfer.drafts !== undefined && HARMLESS.test(name);
    const meaning = isHarmless ? 'none' : has('showing') ? 'showing' : has('hiding') ? 'hiding' : 'none';
    if (this.#meanings.size < MAX_NAMES) this.#meanings.set(name, meaning);
    return meaning;
  }
}
