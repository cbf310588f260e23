import type { FormattedExecutionResult } from 'graphql';

export type GraphQLResponse = FormattedExecutionResult<Record<string, unknown>>;

/** Null sends no token. */
export type Sender = { readonly token: string } | null;
type Variables = Record<string, unknown>;

export interface Client {
  /** The whole response, errors and all. */
  send(sender: Sender, query: string, variables?: Variables): Promise<GraphQLResponse>;
  /** The HTTP response, for its headers. */
  post(sender: Sender, query: string, variables?: Variables): Promise<Response>;
  /** The value of the first root field. Throws if the response has errors. */
  ask(sender: Sender, query: string, variables?: Variables): Promise<unknown>;
  /** Asks `_entities`, as a gateway would. Every key must be of one type. */
  entities(sender: Sender, type: string, keys: Variables[], selection: string): Promise<unknown>;
}

export function clientOf(url: string): Client {
  const post: Client['post'] = (sender, query, variables) =>
    fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(sender && { authorization: `Bearer ${sender.token}` }) },
      body: JSON.stringify({ query, variables }),
    });

  const send: Client['send'] = async (...request) => (await (await post(...request)).json()) as GraphQLResponse;

  const ask: Client['ask'] = async (sender, query, variables) => {
    const { data, errors } = await send(sender, query, variables);
    if (errors) throw new Error(`Expected no errors, but got ${JSON.stringify(errors)}`);
    return Object.values(data ?? {})[0];
  };

  return {
    post,
    send,
    ask,
    entities: (sender, type, keys, selection) =>
      ask(sender, `query ($keys: [_Any!]!) { _entities(representations: $keys) { ... on ${type} { ${selection} } } }`, {
        keys: keys.map((key) => ({ __typename: type, ...key })),
      }),
  };
}
