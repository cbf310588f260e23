import type { Input, PlannedFetch } from './fetches.js';
import type { Output, Step } from './step.js';

/**
 * Makes each step wait only for the earlier steps that write something that it reads. The planner's own order is
 * coarser: it holds a whole stage back for the slowest fetch of the stage before.
 */
export function linkSteps(steps: readonly Step[], fetches: readonly PlannedFetch[]): void {
  const writes = steps.map((step) => new Set(placesWritten(step)));
  for (const step of steps) {
    const reads = placesRead(step);
    for (const index of fetches[step.index]?.after ?? []) {
      const earlier = steps[index] as Step;
      if (!reads.some((place) => writes[index]?.has(place))) continue;
      step.needs.push(earlier);
      earlier.neededBy.push(step);
    }
  }
}

/** Places are paths of response keys, such as `.posts.author.id`. They ignore types, which errs towards waiting. */
export function placesWritten(step: Step): string[] {
  const below = (place: string, outputs: readonly Output[]): string[] =>
    outputs.flatMap((output) => [`${place}.${output.key}`, ...below(`${place}.${output.key}`, output.outputs)]);
  return below(placeOf(step), step.outputs);
}

function placesRead(step: Step): string[] {
  const below = (place: string, inputs: readonly Input[] = []): string[] =>
    inputs.flatMap((input) =>
      input.kind === 'field'
        ? [`${place}.${input.source}`, ...below(`${place}.${input.source}`, input.inputs)]
        : [`${place}.__typename`, ...below(place, input.inputs)],
    );

  const places: string[] = [];
  let place = '';
  for (const each of step.path) places.push(typeof each === 'string' ? (place += `.${each}`) : `${place}.__typename`);
  return [...places, ...below(place, step.inputs)];
}

export function placeOf({ path }: Pick<Step, 'path'>): string {
  return path.map((step) => (typeof step === 'string' ? `.${step}` : '')).join('');
}
