import type { ExplainedStep, Explanation } from '@braid/registry-client';
import { oneLine } from './printable.js';
import { counted } from './registry/changes-text.js';

/** Draws each step under the last one that it waits for. Steps side by side run together. */
export function planTree({ operation: { kind, name }, steps, cost }: Explanation): string {
  const title = `${[kind, name].filter(Boolean).join(' ')}: ${counted(steps.length, 'step')}, estimated cost ${cost}`;
  return [title, ...branches(steps, undefined, '')].join('\n');
}

function branches(steps: readonly ExplainedStep[], parent: number | undefined, indent: string): string[] {
  const children = steps.filter((step) => parentOf(step) === parent);
  return children.flatMap((step) => {
    const isLast = step === children.at(-1);
    const inner = indent + (isLast ? '   ' : '│  ');
    const below = branches(steps, step.id, inner);
    const details = [step.sends && `sends ${step.sends}`, `asks ${step.selection}`].flatMap((text) => text || []);
    return [
      `${indent}${isLast ? '└─' : '├─'} ${oneLine(heading(step))}`,
      ...details.map((detail) => `${inner}${below.length > 0 ? '│' : ' '}  ${oneLine(detail)}`),
      ...below,
    ];
  });
}

function parentOf({ needs }: ExplainedStep): number | undefined {
  return needs.length === 0 ? undefined : Math.max(...needs);
}

function heading(step: ExplainedStep): string {
  const others = step.needs.filter((need) => need !== parentOf(step));
  return [
    `${step.id}. ${step.subgraph}`,
    step.path.length > 0 && `at ${step.path.join('.')}`,
    others.length > 0 && `(also after ${others.join(', ')})`,
    step.deferred && '(deferred)',
  ]
    .filter(Boolean)
    .join(' ');
}
