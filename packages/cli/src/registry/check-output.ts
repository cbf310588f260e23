import type { Origin } from '@braid/composition';
import type { Change, CheckContext, CheckResult, ContractCheck, OperationUse, Problem } from '@braid/registry-client';
import { ConfigError } from '@braid/runtime';
import { formatTime, oneLine, pluralize } from '../terminal/text.js';
import { checkAsMarkdown } from './check-markdown.js';
import { conclusionOf, describeUnchecked, nameOfOperation, nameOfSender } from './check-wording.js';

const INDENT = ' '.repeat(13);
const PASSES_UNUSED = 'warning: this passes only because nothing used it in the last 7 days';

export const FORMATS = ['text', 'markdown', 'json'] as const;

export interface CheckOptions {
  readonly format: (typeof FORMATS)[number];
  readonly context: CheckContext | undefined;
}

type Source = { readonly name: string; readonly origin?: Origin };

/**
 * Prints the result of a check or a publish, and throws if the registry rejected it. `sources` give the file of each
 * schema, so that composition errors can point into it.
 */
export async function printCheckResult(
  given: CheckResult,
  { format, context }: CheckOptions,
  sources: readonly Source[] = [],
): Promise<void> {
  // A 0.1.0 registry sends the hint only under its deprecated name.
  const problems = given.problems.map((problem) => ({ ...problem, hint: problem.hint ?? problem.mend }));
  const report = { ...given, problems: problems.map((problem) => withLocalFiles(problem, sources)) };
  const conclusion = await conclusionOf(report);

  if (format === 'json') await writeLines([JSON.stringify(report, null, 2)]);
  else if (format === 'markdown') await writeLines(checkAsMarkdown(report, conclusion, context));
  else await writeLines([...checkAsText(report), ...(conclusion.isAccepted ? [conclusion.text] : [])]);
  if (!conclusion.isAccepted) throw new ConfigError(conclusion.text);
}

/** An error ends the process at once, so this waits until a pipe has taken all of the output. */
export async function writeLines(lines: readonly string[]): Promise<void> {
  if (lines.length > 0) await new Promise((resolve) => process.stdout.write(`${lines.join('\n')}\n`, resolve));
}

function checkAsText({ changes, plans, warnings, contracts }: CheckResult): string[] {
  return [
    ...formatChanges(changes, PASSES_UNUSED),
    ...(plans?.findings ?? []).map(({ severity, message }) => `  ${severity.padEnd(9)}  ${oneLine(message)}`),
    ...(plans?.more ? [`${INDENT}and ${plans.more} more`] : []),
    ...[...warnings, ...describeUnchecked(plans)].map((warning) => `  warning    ${oneLine(warning)}`),
    ...formatContracts(contracts, PASSES_UNUSED),
  ];
}

export function formatContracts(contracts: readonly ContractCheck[] | undefined, unusedNote: string): string[] {
  return (contracts ?? [])
    .filter(({ changes }) => changes.length > 0)
    .flatMap(({ name, changes }) => [`In the contract ${oneLine(name)}:`, ...formatChanges(changes, unusedNote)]);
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

function formatOperation(use: OperationUse): string {
  const who = use.id === '' ? 'other operations' : `${nameOfOperation(use)} from ${nameOfSender(use)}`;
  return `${who}: ${pluralize(use.requests, 'request')}, last at ${formatTime(use.lastSeen)}`;
}
