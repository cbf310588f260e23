import {
  getNamedType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isIntrospectionType,
  separateOperations,
  typeFromAST,
  TypeInfo,
  visit,
  visitWithTypeInfo,
  type GraphQLNamedType,
  type GraphQLSchema,
} from 'graphql';
import type { JsonRecord } from '../json.js';
import type { PreparedOperation } from '../planner/prepared-operation.js';

/** The parts of the schema that an operation's text names, whether or not a request skips them. */
export function coordinatesInText(schema: GraphQLSchema, { document, name }: PreparedOperation): Set<string> {
  const used = new Set<string>();
  const info = new TypeInfo(schema);
  const use = (type: GraphQLNamedType | null | undefined, member?: string): void => {
    if (!type || isIntrospectionType(type) || member?.startsWith('__')) return;
    used.add(type.name);
    if (member === undefined) return;
    // A field that is selected on an interface counts as used on each type that implements it.
    for (const each of [type, ...(isInterfaceType(type) ? schema.getPossibleTypes(type) : [])])
      used.add(`${each.name}.${member}`);
  };

  visit(
    separateOperations(document.ast)[name ?? ''] ?? document.ast,
    visitWithTypeInfo(info, {
      NamedType: (node) => use(schema.getType(node.name.value)),
      Directive: (node) => void used.add(`@${node.name.value}`),
      Field(node) {
        use(info.getParentType(), node.name.value);
        use(getNamedType(info.getType()));
      },
      Argument(node) {
        const directive = info.getDirective();
        if (directive) used.add(`@${directive.name}(${node.name.value}:)`);
        else use(info.getParentType(), `${info.getFieldDef()?.name}(${node.name.value}:)`);
        use(getNamedType(info.getInputType()));
      },
      ObjectField(node) {
        const parent = getNamedType(info.getParentInputType());
        if (isInputObjectType(parent)) use(parent, node.name.value);
      },
      EnumValue(node) {
        if (info.getEnumValue()) use(getNamedType(info.getInputType()), node.value);
      },
    }),
  );
  return used;
}

/** Finds the input fields and enum values in a request's variables. There is none for an operation that can have neither. */
export function variableReader(
  schema: GraphQLSchema,
  { definition }: PreparedOperation,
): ((given: JsonRecord, used: Set<string>) => void) | undefined {
  const variables = (definition.variableDefinitions ?? [])
    .map((node) => ({ name: node.variable.name.value, type: getNamedType(typeFromAST(schema, node.type)) }))
    .filter(({ type }) => isEnumType(type) || isInputObjectType(type));
  if (variables.length === 0) return undefined;
  return (given, used) => {
    for (const { name, type } of variables) if (Object.hasOwn(given, name)) addInValue(given[name], type, used);
  };
}

function addInValue(value: unknown, type: GraphQLNamedType | undefined, used: Set<string>): void {
  if (value == null) return;
  if (Array.isArray(value)) return value.forEach((item) => addInValue(item, type, used));
  if (isEnumType(type)) used.add(type.name).add(`${type.name}.${String(value)}`);
  if (!isInputObjectType(type)) return;
  for (const [name, inner] of Object.entries(value)) {
    used.add(type.name).add(`${type.name}.${name}`);
    addInValue(inner, getNamedType(type.getFields()[name]?.type), used);
  }
}
