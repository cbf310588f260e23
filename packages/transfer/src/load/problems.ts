import { ConfigError } from '@braid/runtime';

export const MAX_SHOWN = 20;
const MAX_VALUE_LENGTH = 60;

export interface Problem {
  readonly kind: string;
  readonly line: number;
  /** Counts the file's rows of this kind from 1. It tells apart the rows of JSON that is all on one line. */
  readonly position: number;
  /** The column's name in the file. Absent if the problem concerns the whole row. */
  readonly column?: string;
  readonly value?: unknown;
  readonly reason: string;
}

/** Collects a file's problems, so that one run shows more than the first. */
export class Problems {
  count = 0;
  readonly #file: string;
  readonly #shown: Problem[] = [];

  constructor(file: string) {
    this.#file = file;
  }

  /** Adds problems. `total` also counts similar ones that were found but not listed. */
  add(problems: readonly Problem[], total = problems.length): void {
    this.count += total;
    this.#shown.push(...problems.slice(0, MAX_SHOWN - this.#shown.length));
  }

  throwIfAny(): void {
    if (this.count === 0) return;
    const lines = this.#shown.toSorted((a, b) => a.line - b.line).map(describe);
    if (this.count > lines.length) lines.push(`and ${this.count - lines.length} more.`);
    const problems = this.count === 1 ? '1 problem' : `${this.count} problems`;
    throw new ConfigError(`${this.#file} has ${problems}, so nothing was imported.\n  ${lines.join('\n  ')}`);
  }
}

function describe({ kind, line, position, column, value, reason }: Problem): string {
  const place = `line ${line} (${kind} row ${position})`;
  if (column === undefined) return `${place}: the row ${reason}.`;
  return `${place}, column ${quote(column)}: ${value === undefined ? 'a value' : quote(value)} ${reason}.`;
}

function quote(value: unknown): string {
  const json = JSON.stringify(value);
  return json.length > MAX_VALUE_LENGTH ? `${json.slice(0, MAX_VALUE_LENGTH)}…` : json;
}
