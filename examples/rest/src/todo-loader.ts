import type { Logger } from '@braid/runtime';
import DataLoader from 'dataloader';
import { GraphQLError } from 'graphql';
import { fetchTodos, type Todo, type TodoApiOptions } from './todo-api.js';

// Each id lengthens the URL, and servers reject long ones.
const MAX_USERS_PER_REQUEST = 50;

export type TodoLoader = DataLoader<string, Todo[]>;

/**
 * Batches one operation's loads into as few requests as possible. Create one for each operation, because it caches
 * results.
 */
export function todoLoader(api: TodoApiOptions, logger: Logger): TodoLoader {
  async function load(userIds: readonly string[]): Promise<Todo[][]> {
    const todos = await fetchTodos(api, userIds).catch((err: Error) => {
      // The cause may hold the API's address or its page, so it is logged and not sent.
      logger.warn({ err }, 'the to-do API failed');
      const reason = err.name === 'TimeoutError' ? 'did not answer in time' : 'failed';
      throw new GraphQLError(`The to-do API ${reason}.`, { extensions: { code: 'SERVICE_UNAVAILABLE' } });
    });
    return userIds.map((userId) => todos.filter((todo) => todo.userId === userId));
  }
  return new DataLoader(load, { maxBatchSize: MAX_USERS_PER_REQUEST });
}
