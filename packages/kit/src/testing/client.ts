import type { FormattedExecutionResult } from 'graphql';

export type Reply = FormattedExecutionResult<Record<string, unknown>>;

/** Null sends no token. */
type Sender = { readonly token: string } | null;
type Variables = Record<string, unknown>;

export interface Client {
  /** The whole reply, errors and all. */
  send(sender: Sender, query: string, variables?: Variables): Promise<Reply>;
  /** The value of the first root field. Throws if the reply has errors. */
  ask(sender: Sender, query: string, variables?: Variables): Promise<unknown>;
  /** Asks `_entities`, as a gateway would. Every key must be of one type. */
  entities(sender: Sender, type: string, keys: Variables[], selection: string): Promise<unknown>;
}

export function clientOf(url: string): Client {
  const send: Client['send'] = async (sender, query, variables) => {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(sender && { authorization: `Bearer ${sender.token}` }) },
      body: JSON.stringify({ query, variables }),
    });
    return (await response.json()) as Reply;
  };

  const ask: Client['ask'] = async (sender, query, variables) => {
    const { data, errors } = await send(sender, query, variables);
    if (errors) throw new Error(`Expected no errors, but got ${JSON.stringify(errors)}`);
    return Object.values(data ?? {})[0];
  };

  return {
    send,
    ask,
    entities: (sender, type, keys, selection) =>
      ask(sender, `query ($keys: [_Any!]!) { _entities(representations: $keys) { ... on ${type} { ${selection} } } }`, {
        keys: keys.map((key) => ({ __typename: type, ...key })),
      }),
  };
}
