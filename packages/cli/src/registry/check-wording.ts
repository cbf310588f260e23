import type { Change, CheckResult, OperationUse, PlanCheck, PlanFinding, Problem } from '@braid/registry-client';
import { escapeControlCharacters, oneLine, pluralize } from '../terminal/text.js';

const DEPRECATE_FIRST = 'Mark it @deprecated until its clients have moved';

export interface Conclusion {
  readonly isAccepted: boolean;
  /** For a rejection, its cause and its fix. */
  readonly text: string;
}

export async function conclusionOf(result: CheckResult): Promise<Conclusion> {
  const { verdict, version, changes, problems, needsAdmin, plans, contracts = [] } = result;
  switch (verdict) {
    case 'passed':
      return { isAccepted: true, text: `The check passed, with ${pluralize(changes.length, 'change')}.` };
    case 'published':
      return { isAccepted: true, text: `Published as version ${version}.` };
    case 'unchanged':
      return { isAccepted: true, text: `Nothing differs from version ${version}.` };
    case 'invalid':
      return { isAccepted: false, text: await problemsMessage(problems) };
    case 'needs-admin':
      return {
        isAccepted: false,
        text: ['This change needs the admin token.', ...needsAdmin.map(oneLine)].join('\n  '),
      };
    case 'breaking': {
      const all = [...changes, ...contracts.flatMap((contract) => contract.changes)];
      return { isAccepted: false, text: breakingMessage(all, plans?.findings ?? []) };
    }
  }
}

export async function problemsMessage(problems: readonly Problem[]): Promise<string> {
  // Imported on demand, because it loads all of Apollo's composition.
  const { CompositionError } = await import('@braid/composition');
  return escapeControlCharacters(new CompositionError(problems).message);
}

export function breakingMessage(changes: readonly Change[], findings: readonly PlanFinding[]): string {
  const inUse = changes.filter(({ usage }) => usage);
  const coordinates = new Set(inUse.map(({ coordinate }) => oneLine(coordinate)));
  const hints = new Set(inUse.map(({ hint = DEPRECATE_FIRST }) => oneLine(hint)));
  const count = (kind: PlanFinding['kind']): number => findings.filter((each) => each.kind === kind).length;
  const causes = inUse.length > 0 ? [`This breaks operations that use ${[...coordinates].join(', ')}.`] : [];

  if (count('too-costly') > 0) {
    causes.push(`${pluralize(count('too-costly'), 'operation')} in use would pass the cost limit.`);
    hints.add("Lower the cost, or raise the gateways' limits.cost first");
  }
  // An operation that uses a removed field cannot be planned either, and that has been said.
  if (count('unplannable') > 0 && inUse.length === 0) {
    causes.push(`${pluralize(count('unplannable'), 'operation')} in use could no longer be planned.`);
    hints.add('Keep what they need until their clients have moved');
  }
  return `${causes.join(' ')} ${[...hints].join('. ')}, or go ahead with --force.`;
}

/** Says what traffic the comparison of plans left out, so that a pass is not taken for more than it is. */
export function describeUnchecked(plans: PlanCheck | undefined): string[] {
  if (!plans) return [];
  const { withoutText, skipped, overflowRequests } = plans.unchecked;
  const groups = [
    [withoutText, 'their gateways sent no text'],
    [skipped, 'they do not plan on the current version either, or the time ran out'],
  ] as const;
  const lines = groups
    .filter(([{ operations }]) => operations > 0)
    .map(
      ([{ operations, requests }, why]) =>
        `${pluralize(operations, 'operation')} (${pluralize(requests, 'request')}): ${why}.`,
    );
  if (overflowRequests > 0)
    lines.push(`${pluralize(overflowRequests, 'request')}: the registry keeps only so many distinct operations.`);
  return lines.map((line) => `Plans were not compared for ${line}`);
}

export function nameOfOperation({ id, name, contract }: OperationUse): string {
  return (name ?? `unnamed operation ${id.slice(0, 8)}`) + (contract ? ` (contract ${contract})` : '');
}

export function nameOfSender({ client }: OperationUse): string {
  return [client.name ?? 'an unnamed client', client.version].filter(Boolean).join(' ');
}
