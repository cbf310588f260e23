const MAX_TOPICS = 100;
export const MAX_EXAMPLES = 5;
const MAX_TEXT_LENGTH = 120;

export type Section = 'drafts' | 'left out' | 'changed';

/** Things of one kind that an import did not take over as they were. */
export interface Note {
  readonly section: Section;
  /** In the plural, such as "pages". */
  readonly what: string;
  count: number;
  readonly examples: string[];
}

/** Counts what an import leaves out or changes, in bounded memory. */
export class Notes {
  readonly #notes = new Map<string, Note>();

  add(section: Section, what: string, examples: readonly string[] = [], count = 1): void {
    // A file chooses the names of its own types, so it could have any number of them.
    const isFull = this.#notes.size >= MAX_TOPICS && !this.#notes.has(`${section} ${what}`);
    const topic = isFull ? 'others' : what;
    const key = `${section} ${topic}`;
    let note = this.#notes.get(key);
    if (!note) this.#notes.set(key, (note = { section, what: topic, count: 0, examples: [] }));
    note.count += count;
    for (const example of examples) {
      const shown = example.slice(0, MAX_TEXT_LENGTH);
      if (note.examples.length < MAX_EXAMPLES && !note.examples.includes(shown)) note.examples.push(shown);
    }
  }

  list(): Note[] {
    return [...this.#notes.values()];
  }
}
