interface GraphQLResponse<Field> {
  data?: Record<string, Field | null>;
  errors?: { message: string }[];
}

/** Calls one root field of a subgraph at a time. Any error means that the demo content is wrong, so it throws. */
export class SubgraphClient {
  constructor(private readonly url: string) {}

  async request<Field>(query: string, variables?: object, token?: string): Promise<Field> {
    const response = await fetch(this.url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
      body: JSON.stringify({ query, variables }),
      redirect: 'manual',
    });
    const { data, errors } = (await response.json()) as GraphQLResponse<Field>;
    const [field] = Object.values(data ?? {});
    if (errors || !field) throw new Error(`Could not add the demo content: ${errors?.[0]?.message ?? 'no data came'}`);
    return field;
  }

  /** Runs a mutation that takes an `id`, or an `input` whose type is named after it. */
  async mutate<Payload>(
    mutation: string,
    variables: { id: string } | { input: object },
    token: string | undefined,
    selection = '',
  ): Promise<Payload> {
    const [name, type] =
      'id' in variables ? ['id', 'ID'] : ['input', `${mutation[0]!.toUpperCase()}${mutation.slice(1)}Input`];
    const query = `mutation ($${name}: ${type}!) { ${mutation}(${name}: $${name}) { ${selection} userErrors { message } } }`;
    const payload = await this.request<Payload & { userErrors: { message: string }[] }>(query, variables, token);
    const [userError] = payload.userErrors;
    if (userError) throw new Error(`Could not add the demo content: ${mutation} said "${userError.message}"`);
    return payload;
  }
}
