import type { Change, OperationUse } from '@braid/registry-client';
import { oneLine } from '../printable.js';

const INDENT = ' '.repeat(13);

export function changesText(changes: readonly Change[]): string[] {
  return changes.flatMap((change) => [
    `  ${change.severity.padEnd(9)}  ${oneLine(change.message)}`,
    ...usageOf(change),
  ]);
}

function usageOf({ severity, usage }: Change): string[] {
  if (severity !== 'breaking') return [];
  if (!usage) return [`${INDENT}warning: this passes only because nothing used it in the last 7 days`];
  return [
    `${INDENT}used by ${counted(usage.requests, 'request')} in the last 7 days:`,
    ...usage.operations.map((operation) => `${INDENT}- ${oneLine(describe(operation))}`),
    ...(usage.more > 0 ? [`${INDENT}- and ${usage.more} more`] : []),
  ];
}

function describe({ id, name, client, requests, lastSeen }: OperationUse): string {
  const sender = [client.name ?? 'an unnamed client', client.version].filter(Boolean).join(' ');
  const who = id === '' ? 'other operations' : `${name ?? `unnamed operation ${id.slice(0, 8)}`} from ${sender}`;
  return `${who}: ${counted(requests, 'request')}, last at ${timeText(lastSeen)}`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function timeText(iso: string): string {
  return `${iso.slice(0, 10)} ${iso.slice(11, 16)} UTC`;
}
