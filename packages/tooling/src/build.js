import { createInterface } from 'node:readline';
import { assemble, CLI, LIBRARY } from './assemble.js';
import { turbo } from './run.js';
import { ROOT } from './workspaces.js';

const TASK_STARTS = /^(\S+):(build|types): cache miss/;
const ROUTINE = /^\s*(•|Tasks:|Cached:|Time:|$)|^\S+: (cache hit|> |$)/;

/** Declarations take most of the time. The package needs the library's, and only editors and checks read the rest. */
const TYPE_TASKS = { none: [], library: [`${LIBRARY}#types`], all: ['types'] };

/**
 * Builds whatever changed, and lays out dist/.
 * @param {keyof typeof TYPE_TASKS} types
 */
export async function build(types) {
  await compile(types);
  assemble(ROOT);
}

/** @param {keyof typeof TYPE_TASKS} types */
export async function compile(types) {
  const tasks = ['build', ...TYPE_TASKS[types]];
  await turbo(['run', ...tasks, `--filter=${CLI}...`, '--output-logs=new-only', '--log-order=stream'], (output) =>
    createInterface(output).on('line', (line) => {
      const progress = progressLine(line);
      // To standard error, since `npm pack` prints its file's name on standard output and scripts read it there.
      if (progress) console.error(progress);
    }),
  );
}

/**
 * What to show for a line of turbo's output. Any line that is not known to be routine is shown as it is.
 * @param {string} line
 * @returns {string | undefined}
 */
export function progressLine(line) {
  const [, name, task] = TASK_STARTS.exec(line) ?? [];
  if (name) return task === 'build' ? `Building ${name}` : `Writing the types of ${name}`;
  return ROUTINE.test(line) ? undefined : line;
}
