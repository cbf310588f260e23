import type { ExplainRequest } from '@braid/registry-client';

/** What is typed into the plan page. */
export interface Draft {
  readonly query: string;
  readonly operationName: string;
  readonly variables: string;
  readonly headers: string;
}

const KEY = 'braid-draft';
export const BLANK_DRAFT: Draft = { query: '', operationName: '', variables: '', headers: '' };

export function loadDraft(): Draft {
  return { ...BLANK_DRAFT, ...(JSON.parse(sessionStorage.getItem(KEY) ?? '{}') as Partial<Draft>) };
}

/** Headers are left out, as they hold a user's token. */
export function saveDraft({ headers, ...draft }: Draft): void {
  sessionStorage.setItem(KEY, JSON.stringify(draft));
}

export function requestOf(draft: Draft, run: boolean): ExplainRequest {
  const headers = Object.entries(objectFrom('Headers', draft.headers)).map(([name, value]) => [name, String(value)]);
  return {
    query: draft.query,
    operationName: draft.operationName.trim() || undefined,
    variables: objectFrom('Variables', draft.variables),
    headers: Object.fromEntries(headers),
    run,
  };
}

function objectFrom(box: string, text: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(text.trim() || '{}');
  } catch (cause) {
    throw new Error(`${box} is not JSON: ${(cause as Error).message}`, { cause });
  }
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Record<string, unknown>;
  throw new Error(`${box} must be a JSON object, such as { "name": "value" }.`);
}
