import type { GraphQLSchema } from 'graphql';
import type { Rewrite } from '../../prepare/plan/fetches.js';
import { objectsAt } from './walk.js';

/** Applies the planner's changes to a representation on its way down, or to data on its way up. */
export function applyRewrites(schema: GraphQLSchema, rewrites: readonly Rewrite[], value: unknown): void {
  for (const rewrite of rewrites) {
    for (const object of objectsAt(schema, value, rewrite.path, [])) {
      if (rewrite.kind === 'set') {
        object[rewrite.key] = rewrite.value;
      } else if (Object.hasOwn(object, rewrite.key)) {
        object[rewrite.to] = object[rewrite.key];
        delete object[rewrite.key];
      }
    }
  }
}
