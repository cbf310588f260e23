import { z } from 'zod';

export interface TodoApiOptions {
  readonly baseUrl: string;
  /** Covers the body as well as the headers. Keep it below the gateway's own timeout. */
  readonly timeoutMs: number;
}

const id = z.union([z.string(), z.int()]).transform(String);
const todos = z.array(z.object({ id, userId: id, title: z.string(), completed: z.boolean() }));

export type Todo = z.output<typeof todos>[number];

/** `GET /todos?userId=1&userId=2`, which answers in an order of its own. */
export async function fetchTodos({ baseUrl, timeoutMs }: TodoApiOptions, userIds: readonly string[]): Promise<Todo[]> {
  const query = new URLSearchParams(userIds.map((userId): [string, string] => ['userId', userId]));
  const response = await fetch(`${baseUrl.replace(/\/+$/, '')}/todos?${query}`, {
    headers: { accept: 'application/json' },
    redirect: 'manual',
    signal: AbortSignal.timeout(timeoutMs),
  });
  const body = await response.text();
  if (!response.ok) throw new Error(`Expected status 200, but got ${response.status}.`);
  return todos.parse(JSON.parse(body));
}
