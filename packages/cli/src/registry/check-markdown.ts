import type { Change, CheckContext, CheckResult, OperationUse } from '@braid/registry-client';
import { oneLine, pluralize } from '../terminal/text.js';
import { describeUnchecked, nameOfOperation, nameOfSender, type Conclusion } from './check-wording.js';

/** GitHub takes a comment of up to 65,536 characters. */
const MAX_LENGTH = 55_000;
const MAX_REASON_LENGTH = 5000;
const PLAIN_WORD = /^[("']*[a-z\d]+([-'][a-z]+|[.,]\d+)*[)"'.,:;]*$/i;

/** A check's result as a comment for a pull request. */
export function checkAsMarkdown(result: CheckResult, conclusion: Conclusion, context: CheckContext = {}): string[] {
  const { changes, warnings, plans, contracts = [] } = result;
  const findings = (plans?.findings ?? []).map(({ severity, message }) => `- **${severity}** ${prose(message)}`);
  const body = [
    ...section('Operations', [...findings, ...(plans?.more ? [`- and ${plans.more} more`] : [])]),
    ...section('Schema changes', changes.flatMap(itemsOf)),
    ...contracts.flatMap(({ name, changes }) => section(`Contract ${code(name)}`, changes.flatMap(itemsOf))),
    ...section(
      'Warnings',
      [...warnings, ...describeUnchecked(plans)].map((warning) => `- **warning** ${prose(warning)}`),
    ),
  ];
  let length = 0;
  const shown = body.filter((line) => (length += line.length + 1) <= MAX_LENGTH);

  const { isAccepted, text } = conclusion;
  return [
    `### Braid check ${isAccepted ? 'passed' : 'failed'}`,
    '',
    text.includes('\n') ? block(text.slice(0, MAX_REASON_LENGTH)) : prose(text.slice(0, MAX_REASON_LENGTH / 2)),
    ...shown,
    ...(shown.length < body.length ? ['', 'The rest is left out. The console has the whole check.'] : []),
    ...footerOf(result, context),
  ];
}

function section(title: string, items: readonly string[]): string[] {
  return items.length > 0 ? ['', `#### ${title}`, '', ...items] : [];
}

function itemsOf({ severity, message, usage }: Change): string[] {
  const item = `- **${severity}** ${prose(message)}`;
  if (severity !== 'breaking') return [item];
  if (!usage) return [item, '  - Nothing used it in the last 7 days.'];
  return [
    item,
    `  - Used by ${pluralize(usage.requests, 'request')} in the last 7 days:`,
    ...usage.operations.map((use) => `    - ${senderOf(use)}: ${pluralize(use.requests, 'request')}`),
    ...(usage.more > 0 ? [`    - and ${usage.more} more`] : []),
  ];
}

function senderOf(use: OperationUse): string {
  return use.id === '' ? 'other operations' : `${code(nameOfOperation(use))} from ${code(nameOfSender(use))}`;
}

function footerOf({ id, plans }: CheckResult, { author, commit }: CheckContext): string[] {
  const facts = [
    id !== undefined && `Check ${id}`,
    commit && `commit ${code(commit)}`,
    author && `by ${code(author)}`,
    plans && `${pluralize(plans.checked.operations, 'operation')} compared`,
  ].filter(Boolean);
  return facts.length > 0 ? ['', facts.join(' · ')] : [];
}

/** A backslash would not stop a mention, a link or an issue reference. Nothing is special in a code span. */
function code(text: string): string {
  const content = oneLine(text).trim() || ' ';
  const fence = '`'.repeat(longestBacktickRun(content) + 1);
  const padding = fence.length > 1 ? ' ' : '';
  return fence + padding + content + padding + fence;
}

/** Puts in a code span each word that is more than letters, digits and a sentence's punctuation. */
function prose(text: string): string {
  const words = oneLine(text).trim().split(' ');
  return words.map((word) => (PLAIN_WORD.test(word) ? word : wordAsCode(word))).join(' ');
}

function wordAsCode(word: string): string {
  const [, inner = word, punctuation = ''] = /^(.+?)([.,:;]?)$/.exec(word) ?? [];
  return code(inner.replace(/^(['"])(.+)\1$/, '$2')) + punctuation;
}

function block(text: string): string {
  const fence = '`'.repeat(Math.max(3, longestBacktickRun(text) + 1));
  return `${fence}text\n${text}\n${fence}`;
}

function longestBacktickRun(text: string): number {
  return (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 0);
}
