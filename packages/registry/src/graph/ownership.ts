import {
  isTypeDefinitionNode,
  Kind,
  parse,
  valueFromASTUntyped,
  type ConstDirectiveNode,
  type TypeDefinitionNode,
} from 'graphql';

export interface Override {
  readonly by: string;
  readonly from: string;
  readonly label: string | undefined;
}

export interface FieldOwnership {
  /** The subgraphs that resolve a field, or that declare an input field or an enum value. */
  readonly owners: readonly string[];
  readonly overrides: readonly Override[];
  /** The subgraphs in which this field is part of a `@key`. */
  readonly keyIn: readonly string[];
  /** Whether the planner can choose which subgraph resolves the field, as it can on a root type or an entity. */
  readonly isRouted: boolean;
}

/** Ownership by schema coordinate, such as `Post.title`. */
export type Ownership = ReadonlyMap<string, FieldOwnership>;

interface Join {
  graph?: string;
  name?: string;
  key?: string;
  external?: boolean;
  usedOverridden?: boolean;
  override?: string;
  overrideLabel?: string;
  isInterfaceObject?: boolean;
}

const ROOT_TYPES = ['Query', 'Mutation', 'Subscription'];

/** Reads who resolves what from the `@join__` directives of a supergraph that Braid composed. */
export function readOwnership(supergraph: string): Ownership {
  const types = parse(supergraph, { noLocation: true }).definitions.filter(isTypeDefinitionNode);
  const graphs = membersOf(types.find(({ name }) => name.value === 'join__Graph')!);
  const names = new Map(graphs.map((value) => [value.name.value, joinsOn(value, 'graph')[0]!.name!]));
  const nameOf = ({ graph }: Join): string => names.get(graph!)!;

  const ownership = new Map<string, FieldOwnership>();
  for (const type of types) {
    const typeJoins = joinsOn(type, 'type');
    const keys = typeJoins.filter(({ key }) => key).map((join) => ({ in: nameOf(join), fields: fieldsOf(join.key!) }));
    for (const member of membersOf(type)) {
      const coordinate = `${type.name.value}.${member.name.value}`;
      const own = joinsOn(member, type.kind === Kind.ENUM_TYPE_DEFINITION ? 'enumValue' : 'field');
      // A field with no `@join__field` is in every subgraph that has its type.
      const joins = (own.length > 0 ? own : typeJoins).filter(({ graph }) => graph);
      ownership.set(coordinate, {
        owners: [...new Set(joins.filter((join) => !join.external && !join.usedOverridden).map(nameOf))],
        overrides: joins
          .filter(({ override }) => override)
          .map((join) => ({ by: nameOf(join), from: join.override!, label: join.overrideLabel })),
        keyIn: keys.filter(({ fields }) => fields.includes(member.name.value)).map((key) => key.in),
        isRouted: ROOT_TYPES.includes(type.name.value) || keys.length > 0,
      });
    }
  }

  // A subgraph with an @interfaceObject resolves its fields for every type that implements the interface.
  for (const interfaceType of types) {
    const interfaceObjectOwners = joinsOn(interfaceType, 'type')
      .filter(({ isInterfaceObject }) => isInterfaceObject)
      .map(nameOf);
    if (interfaceObjectOwners.length === 0) continue;
    for (const [field, inherited] of inheritedFields(interfaceType, types)) {
      const more = ownership.get(field)!.owners.filter((owner) => interfaceObjectOwners.includes(owner));
      const owned = ownership.get(inherited);
      if (owned) ownership.set(inherited, { ...owned, owners: [...new Set([...owned.owners, ...more])] });
    }
  }
  return ownership;
}

/** The coordinate of each field of an interface, with that of the same field on each type that implements it. */
function inheritedFields(interfaceType: TypeDefinitionNode, types: readonly TypeDefinitionNode[]): [string, string][] {
  return types
    .filter(
      (type) => 'interfaces' in type && type.interfaces?.some(({ name }) => name.value === interfaceType.name.value),
    )
    .flatMap((type) =>
      membersOf(interfaceType).map(({ name }): [string, string] => [
        `${interfaceType.name.value}.${name.value}`,
        `${type.name.value}.${name.value}`,
      ]),
    );
}

interface NodeWithDirectives {
  readonly name: { readonly value: string };
  readonly directives?: readonly ConstDirectiveNode[];
}

function membersOf(type: TypeDefinitionNode): readonly NodeWithDirectives[] {
  return ('fields' in type && type.fields) || ('values' in type && type.values) || [];
}

function joinsOn({ directives = [] }: NodeWithDirectives, kind: string): Join[] {
  return directives
    .filter(({ name }) => name.value === `join__${kind}`)
    .map(({ arguments: given = [] }) =>
      Object.fromEntries(given.map(({ name, value }) => [name.value, valueFromASTUntyped(value)])),
    );
}

function fieldsOf(key: string): string[] {
  const [operation] = parse(/^\s*\{/.test(key) ? key : `{${key}\n}`).definitions;
  const selections = operation?.kind === Kind.OPERATION_DEFINITION ? operation.selectionSet.selections : [];
  return selections.flatMap((selection) => (selection.kind === Kind.FIELD ? [selection.name.value] : []));
}
