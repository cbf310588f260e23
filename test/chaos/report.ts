import type { Fault } from './faults.js';
import type { Failure, Load } from './load.js';

export interface Outcome {
  readonly fault: Fault;
  readonly requests: number;
  readonly failures: readonly Failure[];
  /** From the thaw, or the beginning of the start, until the stack was whole and no more requests failed. */
  readonly recoveryMs: number;
}

const COLUMNS = { Part: 10, Fault: 8, Requests: 8, Failed: 6, 'Recovery, s': 11, 'Failed with': 44 };
const WIDTHS = Object.values(COLUMNS);

const seconds = (ms: number) => (ms / 1000).toFixed(1);

function printRow(cells: readonly (string | number)[]): void {
  console.log(`| ${cells.map((cell, at) => String(cell).padEnd(WIDTHS[at]!)).join(' | ')} |`);
}

/** Prints one row of a Markdown table. */
export function printOutcome({ fault, requests, failures, recoveryMs }: Outcome, isFirst: boolean): void {
  if (isFirst) [Object.keys(COLUMNS), WIDTHS.map((width) => '-'.repeat(width))].forEach(printRow);
  const reasons = new Set(failures.map(({ reason }) => reason));
  printRow([fault.part.name, fault.kind, requests, failures.length, seconds(recoveryMs), [...reasons].join(', ')]);
}

/** `wrong` is what the audit found. */
export function printTotals({ ledger, requests }: Load, outcomes: readonly Outcome[], wrong: readonly string[]): void {
  const count = (pattern: RegExp) => wrong.filter((fault) => pattern.test(fault)).length;
  const rolling = outcomes.filter(({ fault }) => fault.kind === 'SIGTERM');
  const totals = {
    requests,
    'acknowledged writes': Object.values(ledger.counts()).reduce((sum, each) => sum + each),
    lost: count(/^acknowledged/),
    duplicated: count(/^write duplicated/),
    'orphans, wrong counts and stuck events': count(/^(?!acknowledged|write duplicated)/),
    'requests failed in the rolling restart': rolling.flatMap(({ failures }) => failures).length,
    'longest recovery': `${seconds(Math.max(...outcomes.map(({ recoveryMs }) => recoveryMs)))} s`,
  };
  console.log(['', ...Object.entries(totals).map(([name, value]) => `${name}: ${value}`)].join('\n'));
}
