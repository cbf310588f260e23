import fc from 'fast-check';
import { isEnumType, isInputObjectType, isListType, isNonNullType } from 'graphql';
import type { GraphQLArgument, GraphQLInputField, GraphQLInputType } from 'graphql';

const AWKWARD = [
  ...['', ' ', '\0', '\ud800', '\udfff', '\n', '\u2028', '\ufeff', 'İ', 'ß', '😀', 'e\u0301'],
  ...[
    "'",
    '"',
    '\\',
    '%',
    '_',
    ':*',
    '&|!',
    '<->',
    '(',
    '-',
    ' or ',
    '{a,b}',
    '$1',
    'NULL',
    '__proto__',
    'constructor',
  ],
];

const piece = fc.oneof(fc.constantFrom(...AWKWARD), fc.string(), fc.string({ unit: 'binary' }));

export const text = fc.oneof(
  { weight: 5, arbitrary: fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join('')) },
  { weight: 3, arbitrary: fc.stringMatching(/^[a-z]{8,12}$/) },
  fc.tuple(piece, fc.constantFrom(39, 40, 200, 256, 3000)).map(([part, times]) => part.repeat(times)),
);

/** One of `originals`, with some of it replaced. */
export function damaged(originals: readonly string[]): fc.Arbitrary<string> {
  return fc.tuple(fc.constantFrom(...originals), fc.nat(), fc.nat(3), piece).map(([original, place, cut, put]) => {
    const at = place % (original.length + 1);
    return original.slice(0, at) + put + original.slice(at + cut);
  });
}

/** Real values, so that arbitrary input gets past the first check and reaches the SQL. */
export interface Samples {
  readonly ids: readonly string[];
  readonly cursors: readonly string[];
}

export function idLike({ ids }: Samples): fc.Arbitrary<string> {
  return fc.oneof({ weight: 4, arbitrary: fc.constantFrom(...ids) }, damaged(ids), text);
}

function cursorLike({ cursors }: Samples): fc.Arbitrary<string> {
  const contents = cursors.map((cursor) => Buffer.from(cursor, 'base64url').toString());
  const digits = fc.oneof(fc.stringMatching(/^-?\d{1,20}$/), fc.constantFrom('00', '0000', '13', '31', '99', '9999'));
  const renumbered = fc.tuple(fc.constantFrom(...contents), fc.nat(6), digits).map(([content, nth, other]) => {
    let seen = 0;
    return content.replace(/\d+/g, (number) => (seen++ === nth ? other : number));
  });
  const encoded = fc.oneof(damaged(contents), renumbered).map((content) => Buffer.from(content).toString('base64url'));
  return fc.oneof(fc.constantFrom(...cursors), damaged(cursors), { weight: 4, arbitrary: encoded }, text);
}

/** Values that fit the types of these arguments or input fields. */
export function valuesFor(
  inputs: readonly (GraphQLArgument | GraphQLInputField)[],
  samples: Samples,
): fc.Arbitrary<object> {
  function valueOf(type: GraphQLInputType, name: string): fc.Arbitrary<unknown> {
    const bare = isNonNullType(type) ? type.ofType : type;
    if (bare === type) return fc.oneof(fc.constantFrom(undefined, undefined, null), present(bare, name));
    return present(bare, name);
  }

  function present(type: GraphQLInputType, name: string): fc.Arbitrary<unknown> {
    if (isListType(type)) return fc.array(valueOf(type.ofType, name), { maxLength: 4 });
    if (isInputObjectType(type)) return valuesFor(Object.values(type.getFields()), samples);
    if (isEnumType(type)) return fc.constantFrom(...type.getValues().map((value) => value.name));
    if (String(type) === 'Int')
      return fc.oneof({ weight: 3, arbitrary: fc.integer({ min: -1, max: 101 }) }, fc.integer());
    if (String(type) === 'ID') return idLike(samples);
    if (name === 'email') return fc.oneof(fc.emailAddress(), damaged(['ada@example.com']));
    return name === 'after' || name === 'before' ? cursorLike(samples) : text;
  }

  return fc.record(Object.fromEntries(inputs.map(({ name, type }) => [name, valueOf(type, name)])));
}
