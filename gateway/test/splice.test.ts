import { describe, expect, it } from 'vitest';
import { faults, hold, startGraph } from './support/graph.js';
import { seededRandom } from './support/seeded-random.js';

const KEY = '@key(fields: "id")';
const BOOK = { title: 'Ça "va" 東京 🌸\n', pages: 120, price: 9.5, isNew: true, kind: 'NOVEL', tags: ['a', null] };
const LIBRARY = {
  books: {
    sdl: `scalar Json  enum Kind { NOVEL POEM }  union Shelved = Book | Atlas
      type Query { shelf: [Shelved!]! }
      type Book ${KEY} {
        id: ID!, title: String!, pages: Int, price: Float, isNew: Boolean, kind: Kind, tags: [String], notes: Json
        size: Size, author: Author
      }
      type Atlas { region: String }
      type Size { width: Int!, height: Int }
      type Author @key(fields: "id", resolvable: false) { id: ID! }`,
    resolvers: {
      Query: {
        shelf: () => [
          { __typename: 'Book', id: '1', ...BOOK, notes: { a: [1, '}'] }, size: { width: 2 }, author: { id: 'é/1' } },
          { __typename: 'Atlas', region: 'North' },
          { __typename: 'Book', id: '2', title: 'Emma', tags: [], notes: 'none', author: { id: 'é/1' } },
        ],
      },
    },
  },
  authors: {
    sdl: `type Author ${KEY} { id: ID!, name: String! }`,
    resolvers: { Author: { name: ({ id }) => `Author ${id}` } },
  },
  shipping: {
    sdl: `type Book ${KEY} { id: ID!, price: Float @external, postage: Float @requires(fields: "price") }`,
    resolvers: { Book: { postage: ({ price }) => price && price / 2 } },
  },
};
const QUERY = `{ shelf { __typename ... on Atlas { region } ... on Book {
  heading: title pages isNew kind tags postage notes size { width height } author { id name }
} } }`;

/** Starts the library. `respell(name, text)` gives what a subgraph sends in place of its usual response. */
async function startLibrary(settings) {
  const graph = await startGraph(LIBRARY, { fetch: { breaker: { failures: 1e6 } }, ...settings });
  const library = {
    ...graph,
    respell: (_name, text) => text,
    spliced: async () => (await graph.post({ query: QUERY })).text(),
    // A query in a batch takes the general path.
    projected: async () => (await (await graph.post([{ query: QUERY }])).json())[0],
    requestCounts: () => Object.keys(LIBRARY).map((name) => graph[name].requests.splice(0).length),
  };
  for (const name of Object.keys(LIBRARY)) {
    graph[name].intercept = (_request, response, answer) => {
      const end = response.end.bind(response);
      response.end = (text) => end(library.respell(name, text));
      return answer();
    };
  }
  return library;
}

/** Only the fast path leaves this escape as it is. */
const marked = (text) => text.replace('Emma', 'Emm\\u0061');
const wasSpliced = (text) => text.includes('Emm\\u0061');
const reversed = (text) =>
  JSON.stringify(JSON.parse(text), (_key, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value,
  );

describe('a valid spelling of a response', () => {
  it.each([
    ['compact', true, (text) => text],
    ['with a final line feed', true, (text) => `${text}\n`],
    ['with a space after commas and colons', true, (text) => text.replace(/(?<="):|,(?=["{n])/g, '$& ')],
    [
      'in ASCII',
      true,
      (text) => text.replace(/[/\x80-\uffff]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, 0)}`),
    ],
    ['with other numerals', true, (text) => text.replace('9.5', '0.95E+1')],
    ['with extensions', true, (text) => `${text.slice(0, -1)},"extensions":{"é":[1]}}`],
    ['indented', false, (text) => JSON.stringify(JSON.parse(text), null, 2)],
    ['with its keys in reverse', false, reversed],
    ['with a key escaped', false, (text) => text.replace('"name"', '"n\\u0061me"')],
    ['with a key twice', false, (text) => text.replace('{"name":', '{"name":"Nobody","name":')],
    ['with data twice', false, (text) => `{"data":{},"extensions":{},${text.slice(1)}`],
    ['with no errors in a list', false, (text) => `${text.slice(0, -1)},"errors":[]}`],
  ])('gives the same result %s, from one request to each subgraph', async (_name, isFast, respell) => {
    const library = await startLibrary();
    const expected = await library.projected();
    expect(expected.data.shelf[0]).toMatchObject({
      heading: BOOK.title,
      postage: 4.75,
      author: { name: 'Author é/1' },
    });
    library.requestCounts();

    library.respell = (_subgraph, text) => marked(respell(text));
    const text = await library.spliced();
    expect(JSON.stringify(JSON.parse(text))).toBe(JSON.stringify(expected));
    expect([wasSpliced(text), library.requestCounts()]).toEqual([isFast, [1, 1, 1]]);
  });
});

it('goes on from the requests that it has sent when one of them fails', async () => {
  const library = await startLibrary();
  library.respell = (name, text) =>
    name === 'authors' ? '{"errors":[{"message":"Closed."}]}' : text.replaceAll('/', '\\/');
  const held = hold(library.shipping);
  const response = library.spliced();
  await held.arrived;
  await expect.poll(() => library.authors.requests.length).toBe(1);
  held.release();

  const result = JSON.parse(await response);
  expect(result.data.shelf[0]).toMatchObject({ postage: 4.75, author: null });
  expect(faults(result)).toEqual([0, 2].map((at) => `DOWNSTREAM_SERVICE_ERROR shelf.${at}.author.name`));
  expect(library.requestCounts()).toEqual([1, 1, 1]);
});

it("does not let a subgraph add a field, or replace another's", async () => {
  const library = await startLibrary();
  const expected = await library.projected();
  library.respell = (_name, text) => text.replace('{"postage"', '{"title":"Forged","secret":1,"postage"');
  expect([JSON.parse(await library.spliced()), await library.projected()]).toEqual([expected, expected]);
});

it('passes chosen extensions up', async () => {
  const library = await startLibrary({ extensions: { return: ['note'] } });
  library.respell = (name, text) =>
    name === 'books' ? `${marked(text).slice(0, -1)},"extensions":{"note":"é"}}` : text;
  const text = await library.spliced();
  expect([wasSpliced(text), JSON.parse(text).extensions]).toEqual([true, { note: 'é' }]);
});

const PIECES = [
  ...'"\\{}[],: \n\0-.0eé',
  ...['null', 'true', '""', '[]', '{}', '-0', '01', '1e999', '2147483648', '1.5', '"EPIC"', '"Book"', '\\u12', '\\x'],
  ...['\\ud800', '"id":"3",', ',"name":null', ',"errors":[{"message":"x"}]', [0xff], [0xc3], [0xed, 0xa0, 0x80]],
].map((piece) => Buffer.from(piece));
const TOKEN = /"(?:[^"\\]|\\.)*"|[\w.]+|./gs;

/** Changes some bytes, or a whole token, which more often leaves valid JSON of the wrong type. */
function mutate(text, random) {
  const bytes = Buffer.from(text);
  const tokens = [...bytes.toString('latin1').matchAll(TOKEN)];
  const token = tokens[random(tokens.length)];
  const [start, length] = random(2) ? [token.index, token[0].length * random(2)] : [random(bytes.length), random(3)];
  const other = Buffer.from(tokens[random(tokens.length)][0], 'latin1');
  const piece = [Buffer.alloc(0), other][random(8)] ?? PIECES[random(PIECES.length)];
  return Buffer.concat([bytes.subarray(0, start), piece, bytes.subarray(start + length)]);
}

it('answers a damaged response as JSON.parse and the projector do', async () => {
  const library = await startLibrary();
  const counts = { spliced: 0, projected: 0, failed: 0 };
  for (let seed = 1; seed <= Number(process.env.TEST_ROUNDS ?? 600); seed++) {
    const target = ['books', 'books', 'books', 'authors', 'shipping'][seed % 5];
    let sent;
    library.respell = (name, text) => {
      const next = seededRandom(seed);
      return name === target ? (sent = mutate(marked(text), next)) : marked(text);
    };
    const text = await library.spliced();
    // This spells each value in one way, as the general path does.
    const result = JSON.parse(JSON.stringify(JSON.parse(text)));
    const expected = await library.projected();
    for (const { errors } of [result, expected]) errors?.sort((a, b) => String(a.path).localeCompare(String(b.path)));
    expect(JSON.stringify(result), `Seed ${seed}: ${sent}`).toBe(JSON.stringify(expected));
    counts[result.errors ? 'failed' : wasSpliced(text) ? 'spliced' : 'projected']++;
  }
  expect(Math.min(...Object.values(counts))).toBeGreaterThan(10);
}, 300_000);

it('keeps responses of any size apart, whichever request had its memory before', async () => {
  const idOf = (at) => `${'é'.repeat(at % 7)}${at}`;
  const { query, tags } = await startGraph({
    notes: {
      sdl: `type Query { notes(count: Int!): [Note] }  type Note { text: String, tag: Tag }  type Tag ${KEY} { id: ID! }`,
      resolvers: { Query: { notes: (_, { count }) => notesOf(count) } },
    },
    tags: {
      sdl: `type Tag ${KEY} { id: ID!, name: String }`,
      resolvers: { Tag: { name: ({ id }) => `#${id}` } },
    },
  });
  function notesOf(count) {
    return Array.from({ length: count }, (_, at) => {
      const id = idOf(at % Math.ceil(count / 2));
      return at % 50 === 49 ? null : { text: 'x'.repeat(at % 70), tag: { id, name: `#${id}` } };
    });
  }

  for (const count of [3, 6000, 1, 400, 0, 40]) {
    const notes = notesOf(count);
    const text = 'query ($count: Int!) { notes(count: $count) { text tag { id name } } }';
    expect(await query(text, { count })).toEqual({ data: { notes } });
    const ids = new Set(notes.flatMap((note) => note?.tag.id ?? []));
    expect(tags.representations().map(({ id }) => id)).toEqual([...ids]);
    tags.requests.length = 0;
  }
});
