import type { Origin } from '@braid/composition';
import type { Change, CheckResult, OperationUse, Problem } from '@braid/registry-client';
import { ConfigError } from '@braid/runtime';
import { escapeControlCharacters, formatTime, oneLine, pluralize } from '../terminal/text.js';

const INDENT = ' '.repeat(13);
const PASSES_UNUSED = 'warning: this passes only because nothing used it in the last 7 days';
const DEPRECATE_FIRST = 'Mark it @deprecated until its clients have moved';

type Source = { readonly name: string; readonly origin?: Origin };

/**
 * Prints the result of a check or a publish, and throws if the registry rejected it. `sources` give the file of each
 * schema, so that composition errors can point into it.
 */
export async function printCheckResult(
  given: CheckResult,
  json: true | undefined,
  sources: readonly Source[] = [],
): Promise<void> {
  // A 0.1.0 registry sends the hint only under its deprecated name.
  const problems = given.problems.map((problem) => ({ ...problem, hint: problem.hint ?? problem.mend }));
  const report = { ...given, problems: problems.map((problem) => withLocalFiles(problem, sources)) };
  const lines = json
    ? [JSON.stringify(report, null, 2)]
    : [
        ...formatChanges(report.changes, PASSES_UNUSED),
        ...report.warnings.map((warning) => `  warning    ${oneLine(warning)}`),
      ];
  // An error ends the process at once, so wait until a pipe has taken all of the output.
  if (lines.length > 0) await new Promise((resolve) => process.stdout.write(`${lines.join('\n')}\n`, resolve));

  const outcome = await outcomeOf(report);
  if (!json) console.log(outcome);
}

async function outcomeOf({ verdict, version, changes, problems, needsAdmin }: CheckResult): Promise<string> {
  switch (verdict) {
    case 'passed':
      return `The check passed, with ${pluralize(changes.length, 'change')}.`;
    case 'published':
      return `Published as version ${version}.`;
    case 'unchanged':
      return `Nothing differs from version ${version}.`;
    case 'invalid': {
      // Imported on demand, because it loads all of Apollo's composition.
      const { CompositionError } = await import('@braid/composition');
      throw new ConfigError(escapeControlCharacters(new CompositionError(problems).message));
    }
    case 'needs-admin':
      throw new ConfigError(['This change needs the admin token.', ...needsAdmin.map(oneLine)].join('\n  '));
    case 'breaking': {
      const inUse = changes.filter(({ usage }) => usage);
      const coordinates = new Set(inUse.map(({ coordinate }) => oneLine(coordinate)));
      const hints = new Set(inUse.map(({ hint = DEPRECATE_FIRST }) => oneLine(hint)));
      throw new ConfigError(
        `This breaks operations that use ${[...coordinates].join(', ')}. ` +
          `${[...hints].join('. ')}, or go ahead with --force.`,
      );
    }
  }
}

/** The registry locates a problem by subgraph name. This names the user's own files instead, and lists them first. */
function withLocalFiles(problem: Problem, sources: readonly Source[]): Problem {
  const files = new Map(sources.map(({ name, origin }) => [name, wholeFileOf(origin)]));
  const own = problem.places.filter(({ file }) => files.get(file));
  const others = problem.places.filter((place) => !own.includes(place));
  return { ...problem, places: [...own.map((place) => ({ ...place, file: files.get(place.file)! })), ...others] };
}

function wholeFileOf(origin: Origin | undefined): string | undefined {
  return origin?.kind === 'lines' && !origin.linesAbove ? origin.file : undefined;
}

/** `unusedNote` is printed under a breaking change that no recent operation used. */
export function formatChanges(changes: readonly Change[], unusedNote: string): string[] {
  return changes.flatMap((change) => [
    `  ${change.severity.padEnd(9)}  ${oneLine(change.message)}`,
    ...formatUsage(change, unusedNote),
  ]);
}

function formatUsage({ severity, usage }: Change, unusedNote: string): string[] {
  if (severity !== 'breaking') return [];
  if (!usage) return [INDENT + unusedNote];
  return [
    `${INDENT}used by ${pluralize(usage.requests, 'request')} in the last 7 days:`,
    ...usage.operations.map((operation) => `${INDENT}- ${oneLine(formatOperation(operation))}`),
    ...(usage.more > 0 ? [`${INDENT}- and ${usage.more} more`] : []),
  ];
}

function formatOperation({ id, name, client, requests, lastSeen }: OperationUse): string {
  const sender = [client.name ?? 'an unnamed client', client.version].filter(Boolean).join(' ');
  const who = id === '' ? 'other operations' : `${name ?? `unnamed operation ${id.slice(0, 8)}`} from ${sender}`;
  return `${who}: ${pluralize(requests, 'request')}, last at ${formatTime(lastSeen)}`;
}
