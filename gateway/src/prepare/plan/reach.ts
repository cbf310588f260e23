import type { Joins } from '../../supergraph/joins.js';
import type { Wanted } from '../normalise/wanted.js';
import type { Ask, Question } from '../variants.js';

/** The `@override` labels that are on for a request, and a roll that turns on the same `percent(n)` labels. */
export interface Overrides {
  readonly labels: readonly string[];
  readonly roll: number;
}

/** Settles the `@override` labels on the fields that an operation can reach. Others would only split its plans. */
export function chooseOverrides(
  wanted: readonly Wanted[],
  joins: Joins,
  configured: readonly string[],
  ask: Ask,
): Overrides {
  const labels: string[] = [];
  let roll = 0;
  if (joins.overrideLabels.size === 0) return { labels, roll };

  for (const name of new Set([...namesReached(wanted, joins), ...joins.inputNames])) {
    for (const label of joins.overrideLabels.get(name) ?? []) {
      const percent = Number(/^percent\(([\d.]+)\)$/.exec(label)?.[1]);
      if (Number.isNaN(percent) ? configured.includes(label) : ask(label, rollsUnder(percent))) labels.push(label);
      else if (percent > roll) roll = percent;
    }
  }
  return { labels, roll };
}

function rollsUnder(percent: number): Question<boolean> {
  return ({ roll }) => roll < percent;
}

/** Whether `@requires` may want one field with two sets of arguments. Apollo's planner would fetch only one. */
export function hasArgumentClash(wanted: readonly Wanted[], joins: Joins): boolean {
  const seen = new Map<string, string>();
  return [...namesReached(wanted, joins)]
    .flatMap((name) => joins.requires.get(name) ?? [])
    .some(({ name, arguments: given }) => {
      if (!seen.has(name)) seen.set(name, given);
      return seen.get(name) !== given;
    });
}

/** The names of the fields that are asked for, and of those that they require, at any remove. */
function namesReached(wanted: readonly Wanted[], joins: Joins): Set<string> {
  const names = new Set<string>();
  const add = ({ field, children }: Wanted): void => {
    names.add(field.name);
    children.forEach(add);
  };
  wanted.forEach(add);
  for (const name of names) joins.requires.get(name)?.forEach((input) => names.add(input.name));
  return names;
}
