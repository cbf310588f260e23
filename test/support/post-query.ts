export interface Reply<Data> {
  data: Data;
  errors?: { message: string; path?: (string | number)[]; extensions?: { code?: string } }[];
}

export async function postQuery<Data = unknown>(
  url: string,
  query: string,
  token?: string,
  variables?: object,
): Promise<Reply<Data>> {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
    body: JSON.stringify({ query, variables }),
  });
  if (response.status === 408) throw new Error('The server was stopping.', { cause: { code: 'UNREAD' } });
  return (await response.json()) as Reply<Data>;
}

export const PASSWORD = 'a long test password';

/** Makes an account, and returns its access token. */
export async function signUp(url: string, username: string): Promise<string> {
  const input = `username: "${username}", name: "${username}", email: "${username}@example.com", password: "${PASSWORD}"`;
  const reply = await postQuery<{ signUp?: { accessToken?: string } }>(
    url,
    `mutation { signUp(input: { ${input} }) { accessToken userErrors { message } } }`,
  );
  const token = reply.data?.signUp?.accessToken;
  if (!token) throw new Error(`Could not sign up: ${JSON.stringify(reply)}`);
  return token;
}
