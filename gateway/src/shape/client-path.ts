import type { Path } from '../fetch/data/failure.js';
import type { FieldShape, ObjectShape, ValueShape } from './shape.js';

/**
 * Translates the part of a subgraph's error path that lies below a null, where there is no data left to follow.
 * It stops at a field that the client did not ask for.
 */
export function clientPathBelow(field: FieldShape, value: ValueShape, below: Path): { path: Path; field: FieldShape } {
  const path: (string | number)[] = [];
  for (const key of below) {
    if (value.kind === 'list' && typeof key === 'number') {
      path.push(key);
      value = value.item;
      continue;
    }
    const shapes =
      value.kind === 'object' ? [value.shape] : value.kind === 'abstract' ? [...value.byType.values()] : [];
    const next = shapes.flatMap(allFields).find(({ source }) => source === key);
    if (!next) break;
    path.push(next.key);
    field = next;
    value = next.value;
  }
  return { path, field };
}

function allFields({ fields, deferred }: ObjectShape): FieldShape[] {
  return [...fields, ...deferred.flatMap(({ shape }) => allFields(shape))];
}
