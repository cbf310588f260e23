import { postQuery } from '../harness/processes.js';

/** The data of an operation that must succeed. */
export async function dataOf(url, { query, variables }, headers) {
  const { data, errors } = await postQuery(url, query, variables, headers);
  if (errors) throw new Error(`${query} failed: ${JSON.stringify(errors)}`);
  return data;
}

/** Signs up `count` users, and gives the headers of each. Their tokens last 15 minutes. */
export async function signUpMembers(url, count) {
  const members = [];
  for (let n = 0; n < count; n++) {
    const { signUp } = await dataOf(url, {
      query: 'mutation ($input: SignUpInput!) { signUp(input: $input) { accessToken } }',
      variables: {
        input: {
          username: `member${n}`,
          email: `member${n}@example.com`,
          password: 'a long password',
          name: 'A member',
        },
      },
    });
    members.push({ authorization: `Bearer ${signUp.accessToken}` });
  }
  return members;
}
