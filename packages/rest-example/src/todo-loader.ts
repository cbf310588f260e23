import type { Logger } from '@braid/runtime';
import DataLoader from 'dataloader';
import { GraphQLError } from 'graphql';
import { fetchTodos, type Todo, type TodoApiOptions } from './todo-api.js';

// Each id lengthens the URL, and servers refuse long ones.
const USERS_A_REQUEST = 50;

export type TodoLoader = DataLoader<string, Todo[]>;

/** Joins one operation's loads into as few requests as fit. Make one for each operation, as it remembers answers. */
export function todoLoader(api: TodoApiOptions, logger: Logger): TodoLoader {
  async function load(userIds: readonly string[]): Promise<Todo[][]> {
    const todos = await fetchTodos(api, userIds).catch((err: Error) => {
      // The cause may hold the API's address or its page, so it is logged and not sent.
      logger.warn({ err }, 'the to-do API failed');
      const fault = err.name === 'TimeoutError' ? 'did not answer in time' : 'failed';
      throw new GraphQLError(`The to-do API ${fault}.`, { extensions: { code: 'SERVICE_UNAVAILABLE' } });
    });
    return userIds.map((userId) => todos.filter((todo) => todo.userId === userId));
  }
  return new DataLoader(load, { maxBatchSize: USERS_A_REQUEST });
}
