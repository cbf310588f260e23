import { ConfigError } from '@braid/runtime';

export const MOST_SHOWN = 20;
const LONGEST_VALUE = 60;

export interface Problem {
  readonly kind: string;
  readonly line: number;
  /** Counts the file's rows of this kind from 1. It tells apart the rows of JSON that is all on one line. */
  readonly position: number;
  /** As the file spells it. Absent if the fault is the whole row's. */
  readonly column?: string;
  readonly value?: unknown;
  readonly fault: string;
}

/** Gathers what is wrong with a file, so that one run shows more than the first fault. */
export class Problems {
  count = 0;
  readonly #file: string;
  readonly #shown: Problem[] = [];

  constructor(file: string) {
    this.#file = file;
  }

  /** `total` counts these and any more of their sort. */
  add(problems: readonly Problem[], total = problems.length): void {
    this.count += total;
    this.#shown.push(...problems.slice(0, MOST_SHOWN - this.#shown.length));
  }

  refuseIfAny(): void {
    if (this.count === 0) return;
    const lines = this.#shown.toSorted((a, b) => a.line - b.line).map(describe);
    if (this.count > lines.length) lines.push(`and ${this.count - lines.length} more.`);
    const problems = this.count === 1 ? '1 problem' : `${this.count} problems`;
    throw new ConfigError(`${this.#file} has ${problems}, so nothing was imported.\n  ${lines.join('\n  ')}`);
  }
}

function describe({ kind, line, position, column, value, fault }: Problem): string {
  const place = `line ${line} (${kind} row ${position})`;
  if (column === undefined) return `${place}: the row ${fault}.`;
  return `${place}, column ${quote(column)}: ${value === undefined ? 'a value' : quote(value)} ${fault}.`;
}

function quote(value: unknown): string {
  const json = JSON.stringify(value);
  return json.length > LONGEST_VALUE ? `${json.slice(0, LONGEST_VALUE)}…` : json;
}
