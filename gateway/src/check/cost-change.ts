/** An operation's estimated cost when each of its page sizes, such as `first`, has this value. It never falls. */
export type CostAt = (pageSize: number) => number;

const MAX_PAGE_SIZE = 2 ** 31;
const BISECTIONS = 60;

/**
 * What an operation costs now, and what it would cost. Its text has no values, and `first: 50` costs far more than
 * `first: 1`. So the page size is worked back from the highest cost that a gateway has seen. That is exact for an
 * operation with one page size; for one with several, it takes them to be equal.
 */
export function costChange(
  was: CostAt,
  now: CostAt,
  seen: number | null,
  listSize: number,
): { before: number; after: number } {
  const tellsPageSize = seen !== null && was(MAX_PAGE_SIZE) > was(1);
  const pageSize = tellsPageSize ? pageSizeAt(was, seen) : listSize;
  const [modelled, proposed] = [was(pageSize), now(pageSize)];
  const before = seen ?? modelled;
  // Less was seen if clients skip fields, and more if their variables hold input objects, whose cost is added.
  const after = before < modelled ? (proposed * before) / modelled : proposed + before - modelled;
  return { before: Math.round(before), after: Math.round(after) };
}

function pageSizeAt(costAt: CostAt, cost: number): number {
  let [low, high] = [1, MAX_PAGE_SIZE];
  if (costAt(low) >= cost) return low;
  for (let step = 0; step < BISECTIONS; step++) {
    const middle = (low + high) / 2;
    if (costAt(middle) <= cost) low = middle;
    else high = middle;
  }
  return low;
}
