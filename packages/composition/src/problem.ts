import { ConfigError } from '@braid/runtime';
import type { Place } from './subgraph.js';

export interface Problem {
  /** One of Apollo's composition codes, `INVALID_CONFIG`, or one that starts with `ONE_OF_`. */
  code: string;
  message: string;
  /** The position of each definition that is involved. */
  places: Place[];
  hint: string;
  /** A running subgraph could not be reached, which may pass without a change to any file. */
  isDown?: true;
}

export class CompositionError extends ConfigError {
  override readonly name = 'CompositionError';

  constructor(readonly problems: readonly Problem[]) {
    const count = problems.length === 1 ? '1 problem' : `${problems.length} problems`;
    super([`Cannot compose the supergraph: ${count}.`, ...problems.map(formatProblem)].join('\n\n'));
  }
}

/** Starts with `file:line:column`, which editors and CI logs turn into a link. */
function formatProblem({ code, message, places: [first, ...others], hint }: Problem): string {
  return [
    `${first ? `${formatPlace(first)}: ` : ''}${code}`,
    message.replace(/^(?=.)/gm, '  '),
    ...others.map((place) => `  See also ${formatPlace(place)}`),
    `  Hint: ${hint}`,
  ].join('\n');
}

function formatPlace({ file, line, column }: Place): string {
  return `${file}:${line}:${column}`;
}
