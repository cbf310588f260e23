import type { QueryPlannerConfig } from '@apollo/query-planner';

export const PLANNER_CONFIG: QueryPlannerConfig = {
  incrementalDelivery: { enableDefer: true },
  // Fetches are joined as text, which named fragments would complicate.
  reuseQueryFragments: false,
};
