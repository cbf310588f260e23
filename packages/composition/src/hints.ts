// The first pattern that matches an error's code gives its hint, so specific patterns come before general ones.
const HINTS: [code: RegExp, hint: string][] = [
  [/^INVALID_GRAPHQL$/, 'Correct the schema at this place. Each subgraph must be valid GraphQL by itself.'],
  [/^INVALID_FIELD_SHARING$/, 'Keep the field in one subgraph, mark it @shareable in each, or move it with @override.'],
  [/^INVALID_SHAREABLE_USAGE$/, 'Put @shareable once, on an object type or its fields.'],
  [/^SHAREABLE_HAS_MISMATCHED/, 'Let the field return the same object types in every subgraph that shares it.'],
  [
    /^SATISFIABILITY_ERROR$/,
    'Give the type a @key that these subgraphs share, or define the field in each subgraph that returns the type.',
  ],
  [/^NO_QUERIES$/, 'Add a field to Query in at least one subgraph.'],
  [/^INVALID_SUBGRAPH_NAME$/, 'Rename the subgraph.'],
  [/^ONE_OF_MISMATCH$/, 'Put @oneOf on the input type in every subgraph that defines it, or in none.'],
  [/^ONE_OF_FIELD_INVALID$/, 'Make the field nullable, with no default value, or take @oneOf off the type.'],
  [/^TYPE_KIND_MISMATCH$/, 'Declare the type as the same kind everywhere, or rename one of them.'],
  [/TYPE_MISMATCH$/, 'Give it the same type in every subgraph.'],
  [/DEFAULT_MISMATCH$/, 'Give it the same default value in every subgraph.'],
  [/^EXTENSION_WITH_NO_BASE$/, 'Define the type without "extend" in one subgraph, or add the subgraph that does.'],
  [/^EXTERNAL_MISSING_ON_BASE$/, 'Define the field without @external in one subgraph, or add the subgraph that does.'],
  [/UNUSED/, 'Remove the @external field, or name it in a @key, @requires or @provides.'],
  [/^EXTERNAL_ARGUMENT_MISSING$/, 'Give the @external field every argument that its owner declares.'],
  [/_MISSING_EXTERNAL$/, 'Mark the named field @external, or take it out of "fields".'],
  [/^(KEY|PROVIDES|REQUIRES)_(INVALID_)?FIELDS/, 'Make "fields" a string that selects plain fields of the type.'],
  [/_IN_FIELDS_ARG$/, 'Take the directive out of "fields".'],
  [/_MISSING_IN_SOME_SUBGRAPH$/, 'Declare it in every subgraph that has its parent, or make it optional.'],
  [/ENUM/, 'List the same values in every subgraph that takes the enum as input.'],
  [/^EMPTY_MERGED_INPUT_TYPE$/, 'Give the input type the same fields in every subgraph.'],
  [/INACCESSIBLE/, 'Take @inaccessible off it, or hide whatever depends on it too.'],
  [/^OVERRIDE_LABEL/, 'Use a label such as "percent(25)".'],
  [/^OVERRIDE_/, 'Keep one @override, on the object field in its new subgraph, with "from" naming the old one.'],
  [/^INTERFACE_FIELD_NO_IMPLEM$/, 'Add the field to each type that implements the interface.'],
  [/^INTERFACE_/, 'Define the interface and all its implementations in one subgraph, each with the same @key.'],
  [/_ON_INTERFACE/, 'Move the directive to the types that implement the interface.'],
  [/^ROOT_\w+_USED$/, 'Rename the type: Query, Mutation and Subscription are kept for the root types.'],
  [/LINK/, 'Correct the @link: give it a version that exists, and import only what that version defines.'],
  [/_DEFINITION_INVALID$/, "Remove this definition, and import federation's own with @link."],
];

export function hintFor(code: string, message: string): string {
  if (code === 'INVALID_GRAPHQL' && message.includes('Unknown directive')) {
    return 'Add the directive to the "import" list of the federation @link, define it, or correct its name.';
  }
  return HINTS.find(([pattern]) => pattern.test(code))?.[1] ?? 'Change the definitions that the message names.';
}
