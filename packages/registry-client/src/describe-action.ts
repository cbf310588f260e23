import type { Action } from './api/versions.js';

export function describeAction(action: Action): string {
  if (action.kind === 'rollback') return `rolled back to version ${action.to}`;
  const parts = [
    action.published.length > 0 && `published ${action.published.join(', ')}`,
    action.removed.length > 0 && `removed ${action.removed.join(', ')}`,
  ];
  return parts.filter(Boolean).join('; ');
}
