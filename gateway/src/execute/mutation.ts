import type { GraphQLFormattedError } from 'graphql';
import { Run } from '../fetch/run.js';
import type { JsonRecord } from '../json/record.js';
import type { Plan } from '../prepare/plan/step.js';
import type { ObjectShape } from '../shape/shape.js';
import { shapeReply } from '../shape/shaper.js';
import type { Execution } from './execution.js';
import { resultOf, type Outcome } from './outcome.js';

/** Runs the root fields one after another, and stops at a non-null one that fails, as the spec says. */
export async function executeMutation(
  execution: Execution,
  plans: readonly Plan[],
  shape: ObjectShape,
): Promise<Outcome> {
  const waiting = plans.values();
  const errors: GraphQLFormattedError[] = [];
  let data: JsonRecord | null = {};

  for (const field of shape.fields) {
    const isFetched = field.value.kind !== 'typename' && field.value.kind !== 'denied';
    if (isFetched) await new Run(waiting.next().value as Plan, execution).fetched();

    const shaped = shapeReply(execution, { ...shape, fields: [field] }, execution.fetched.data);
    errors.push(...(shaped.errors ?? []));
    data = shaped.data && { ...data, ...shaped.data };
    if (!data) break;
  }
  return { kind: 'result', result: resultOf({ data, errors: errors.length > 0 ? errors : undefined }) };
}
