import {
  getNullableType,
  isInputObjectType,
  Kind,
  parseType,
  print,
  separateOperations,
  TypeInfo,
  visit,
  visitWithTypeInfo,
  type ASTNode,
  type ASTVisitor,
  type DocumentNode,
  type GraphQLInputType,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type TypeNode,
  type ValueNode,
  type VariableDefinitionNode,
  type VariableNode,
} from 'graphql';

/** The names of the variables that stand for literals. */
export const PLACEHOLDER = /^_\d+$/;

/**
 * One operation of a valid document, with its fragments, and with no literal, default value, comment or description.
 * Each literal becomes a variable of its type, so the text is still valid and can be planned. Operations that differ
 * only in their literals have the same text.
 */
export function normalizedText(schema: GraphQLSchema, document: DocumentNode, name: string | undefined): string {
  const own = separateOperations(document)[name ?? ''] as DocumentNode;
  const operation = own.definitions.find((node) => node.kind === Kind.OPERATION_DEFINITION) as OperationDefinitionNode;
  const fragments = own.definitions
    .filter((node) => node.kind === Kind.FRAGMENT_DEFINITION)
    .sort((a, b) => (a.name.value < b.name.value ? -1 : 1));
  const declared = operation.variableDefinitions ?? [];
  const variables = new Variables(declared);

  const bare = [{ ...operation, variableDefinitions: [] }, ...fragments].map((node) => ({
    ...node,
    description: undefined,
  }));
  const info = new TypeInfo(schema);
  const visitor: ASTVisitor = {
    Argument: {
      leave(node, _key, _parent, _path, ancestors) {
        const place = `${placeOf(ancestors.at(-1) as ASTNode)}(${node.name.value}:)`;
        return { ...node, value: variables.withoutLiterals(node.value, info.getArgument()!.type, place) };
      },
    },
  };
  const [first, ...rest] = visit({ ...own, definitions: bare }, visitWithTypeInfo(info, visitor)).definitions;
  const withVariables = { ...(first as OperationDefinitionNode), variableDefinitions: variables.definitions() };
  return print({ kind: Kind.DOCUMENT, definitions: [withVariables, ...rest] });
}

/** Fields that merge must have the same arguments, so a field's literals are told apart only by its response key. */
function placeOf(holder: ASTNode): string {
  if (holder.kind === Kind.FIELD) return `${holder.alias?.value ?? holder.name.value}:${holder.name.value}`;
  return holder.kind === Kind.DIRECTIVE ? `@${holder.name.value}` : '';
}

class Variables {
  readonly #used = new Set<string>();
  readonly #placeholders = new Map<string, VariableDefinitionNode>();
  readonly #taken: ReadonlySet<string>;
  #serial = 0;

  constructor(private readonly declared: readonly VariableDefinitionNode[]) {
    this.#taken = new Set(declared.map(({ variable }) => variable.name.value));
  }

  /** An input object keeps its field names, which are the schema's. A list or a custom scalar is replaced whole. */
  withoutLiterals(value: ValueNode, type: GraphQLInputType, place: string): ValueNode {
    if (value.kind === Kind.VARIABLE) {
      this.#used.add(value.name.value);
      return value;
    }
    const nullable = getNullableType(type);
    if (value.kind !== Kind.OBJECT || !isInputObjectType(nullable)) return this.#placeholder(`${nullable}!`, place);
    const fields = value.fields.map((field) => {
      const name = field.name.value;
      return {
        ...field,
        value: this.withoutLiterals(field.value, nullable.getFields()[name]!.type, `${place}.${name}`),
      };
    });
    return { ...value, fields };
  }

  definitions(): VariableDefinitionNode[] {
    const kept = this.declared
      .filter(({ variable }) => this.#used.has(variable.name.value))
      .map(({ kind, variable, type, defaultValue }) => ({
        kind,
        variable,
        // A default value lets a nullable variable stand where a non-null one is needed.
        type: defaultValue && defaultValue.kind !== Kind.NULL ? nonNull(type) : type,
      }));
    return [...kept, ...this.#placeholders.values()];
  }

  #placeholder(type: string, place: string): VariableNode {
    const key = `${place} ${type}`;
    let definition = this.#placeholders.get(key);
    if (!definition) {
      let value: string;
      do value = `_${++this.#serial}`;
      while (this.#taken.has(value));
      const variable = { kind: Kind.VARIABLE, name: { kind: Kind.NAME, value } } as const;
      this.#placeholders.set(key, (definition = { kind: Kind.VARIABLE_DEFINITION, variable, type: parseType(type) }));
    }
    return definition.variable;
  }
}

function nonNull(type: TypeNode): TypeNode {
  return type.kind === Kind.NON_NULL_TYPE ? type : { kind: Kind.NON_NULL_TYPE, type };
}
