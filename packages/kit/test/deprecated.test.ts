import { expect, it, onTestFinished } from 'vitest';
import { defineService, readUpload, uploadScalar } from '../src/index.js';
import { openTestBed } from '../src/testing/index.js';

it('honours the sharing, outdate and upload options of a service written against 0.1.0', async () => {
  const bed = await openTestBed();
  onTestFinished(() => bed.close());
  const service = await bed.start(
    defineService({
      name: 'old',
      sdl: 'scalar Upload type Query { word: String } type Mutation { change: Boolean, size(file: Upload!): Int }',
      defaultPort: 4199,
      peers: [],
      migrations: [],
      assemble: ({ db }) => ({
        context: (caller) => ({ caller }),
        sharing: { Query: { fields: { word: () => ['word'] } } },
        uploads: { mostFiles: 1, mostBytes: 3 },
        resolvers: {
          Upload: uploadScalar,
          Query: { word: () => 'braid' },
          Mutation: {
            change: (_, _args, { caller }) => caller.outdate(db, ['word']),
            size: async (_, { file }) => (await readUpload(file))?.length,
          },
        },
      }),
    }),
  );
  async function sizeOf(content: string) {
    const body = new FormData();
    body.set('operations', '{"query": "mutation ($f: Upload!) { size(file: $f) }", "variables": {"f": null}}');
    body.set('map', '{"0": ["variables.f"]}');
    body.set('0', new Blob([content]));
    const response = await fetch(service.url, { method: 'POST', headers: { 'apollo-require-preflight': '1' }, body });
    return (await response.json()).data.size;
  }

  expect((await service.send(null, '{ word }')).extensions).toMatchObject({ cache: { tags: ['word'] } });
  expect((await service.send(null, 'mutation { change }')).extensions).toEqual({ cache: { invalidate: ['word'] } });
  expect([await sizeOf('abc'), await sizeOf('abcd')]).toEqual([3, null]);
});
