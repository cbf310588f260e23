import { ConfigValueError, yamlHint } from '@braid/runtime';
import { isMap, isScalar, LineCounter, parseDocument, Scalar, type Document, type Pair } from 'yaml';
import { CompositionError, type Problem } from '../problem.js';
import type { Origin, Place } from '../subgraph.js';

export type KeyPath = readonly PropertyKey[];

/** A parsed YAML or JSON file that knows the position of each key. */
export class YamlFile {
  readonly value: unknown;
  private readonly lines = new LineCounter();
  private readonly document: Document;

  constructor(
    readonly path: string,
    private readonly text: string,
  ) {
    this.document = parseDocument(text, { lineCounter: this.lines, prettyErrors: false, merge: true });
    const [error] = this.document.errors;
    if (error) {
      throw new CompositionError([configProblem(this.placeAt(error.pos[0]), error.message, yamlHint(text))]);
    }
    try {
      this.value = this.document.toJS();
    } catch (cause) {
      const hint = 'Define each anchor before its alias.';
      throw new CompositionError([this.problem([], (cause as Error).message, hint)]);
    }
  }

  /** A problem at a key, or at its nearest parent if the key is absent. */
  problem(keys: KeyPath, message: string, hint: string): Problem {
    return configProblem(this.placeOf(keys), message, hint);
  }

  warning(keys: KeyPath, message: string): string {
    const { file, line, column } = this.placeOf(keys);
    return `${file}:${line}:${column}: ${message}`;
  }

  /** Runs `work`, and turns a `ConfigValueError` from it into a `CompositionError` at the key's position. */
  async at<T>(keys: KeyPath, work: () => T | Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      throw error instanceof ConfigValueError
        ? new CompositionError([this.problem(keys, error.message, error.hint)])
        : error;
    }
  }

  /** Locates the text under a key, so that errors in an inline schema can point into this file. */
  originOf(keys: KeyPath): Origin {
    const node = this.document.getIn(keys, true);
    if (!isScalar(node) || node.type !== Scalar.BLOCK_LITERAL) return { kind: 'point', place: this.placeOf(keys) };
    const [start, end] = node.range!;
    const indentOf = (text: string): number => /^( *)\S/m.exec(text)?.[1]?.length ?? 0;
    const body = this.text.slice(this.text.indexOf('\n', start), end);
    const indent = indentOf(body) - indentOf(String(node.value));
    return { kind: 'lines', file: this.path, linesAbove: this.placeAt(start).line, indent };
  }

  private placeOf(keys: KeyPath): Place {
    let node: unknown = this.document.contents;
    let offset = 0;
    for (const key of keys) {
      const pairs: Pair[] = isMap(node) ? node.items : [];
      const pair = pairs.find((item) => String(item.key) === key);
      if (!isScalar(pair?.key)) break;
      offset = pair.key.range![0];
      node = pair.value;
    }
    return this.placeAt(offset);
  }

  private placeAt(offset: number): Place {
    const { line, col } = this.lines.linePos(offset);
    return { file: this.path, line: Math.max(line, 1), column: Math.max(col, 1) };
  }
}

function configProblem(place: Place, message: string, hint: string): Problem {
  return { code: 'INVALID_CONFIG', message, places: [place], hint };
}
