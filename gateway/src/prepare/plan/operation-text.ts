import {
  DirectiveLocation,
  getNamedType,
  isInputObjectType,
  Kind,
  print,
  visit,
  type ArgumentNode,
  type DirectiveNode,
  type GraphQLArgument,
  type GraphQLInputType,
  type GraphQLNamedType,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type ValueNode,
  type VariableDefinitionNode,
} from 'graphql';
import { ExactNumber, losesDigits } from '../../json/exact.js';
import type { JsonRecord } from '../../json/record.js';
import type { Wanted } from '../normalise/wanted.js';

/** Finds the value of one of the gateway's variables among the client's. */
export type Binding = (given: JsonRecord) => unknown;

export interface OperationText {
  readonly text: string;
  readonly bindings: ReadonlyMap<string, Binding>;
}

/**
 * Writes the operation that the planner sees. Every variable has a name of the gateway's own, so none can collide
 * with `$representations`. Unless `defer` is set, deferred fields are written like any other.
 */
export function writeOperation(
  schema: GraphQLSchema,
  operation: OperationDefinitionNode,
  wanted: readonly Wanted[],
  defer: boolean,
): OperationText {
  const bindings = new Map<string, Binding>();
  const definitions: string[] = [];
  const renamed = new Map<string, string>();
  const declared = new Map(operation.variableDefinitions?.map((node) => [node.variable.name.value, node]));

  function declare(type: string, value: ValueNode): string {
    const name = `v${bindings.size}`;
    bindings.set(name, bindingOf(value, declared));
    definitions.push(`$${name}:${type}`);
    return name;
  }

  function rename(name: string): string {
    const definition = declared.get(name);
    if (!renamed.has(name) && definition) {
      // The default is always sent as a value. It is written too, as it lets a nullable variable fill a non-null place.
      const fallback = definition.defaultValue ? `=${print(definition.defaultValue)}` : '';
      renamed.set(name, declare(print(definition.type) + fallback, definition.variable));
    }
    return renamed.get(name) ?? name;
  }

  function writeArguments(given: readonly ArgumentNode[], accepted: readonly GraphQLArgument[]): string {
    const written = given.map(({ name, value: literal }) => {
      const type = accepted.find((argument) => argument.name === name.value)?.type;
      const value = hasLongNumber(literal) ? withIdsAsStrings(literal, type) : literal;
      // The planner reads literals into doubles, so a number that would lose digits travels as a variable.
      if (hasLongNumber(value)) return `${name.value}:$${declare(String(type), value)}`;
      return `${name.value}:${print(visit(value, { Variable: (node) => ({ ...node, name: { ...node.name, value: rename(node.name.value) } }) }))}`;
    });
    return written.length > 0 ? `(${written.join()})` : '';
  }

  function writeDirectives(directives: readonly DirectiveNode[] = [], location: DirectiveLocation): string {
    return directives
      .map(({ name, arguments: given = [] }) => {
        const definition = schema.getDirective(name.value);
        return definition?.locations.includes(location)
          ? `@${name.value}${writeArguments(given, definition.args)}`
          : '';
      })
      .join('');
  }

  function writeField(each: Wanted, parent: GraphQLNamedType): string {
    const { on, field, source, children } = each;
    let text = source === field.name ? source : `${source}:${field.name}`;
    text += writeArguments(each.arguments, field.args) + writeDirectives(each.directives, DirectiveLocation.FIELD);
    if (children.length > 0) text += writeSet(children, getNamedType(field.type));
    for (const wrapper of each.wrappers)
      text = `...${writeDirectives([wrapper], DirectiveLocation.INLINE_FRAGMENT)}{${text}}`;
    return on === parent ? text : `...on ${on.name}{${text}}`;
  }

  function writeSet(set: readonly Wanted[], parent: GraphQLNamedType): string {
    const parts = new Map<string | undefined, string>();
    for (const each of set) {
      const part = defer ? each.part : undefined;
      parts.set(part, `${parts.get(part) ?? ''} ${writeField(each, parent)}`);
    }
    return `{${[...parts].map(([part, text]) => (part ? ` ...@defer(label:"${part}"){${text}}` : text)).join('')}}`;
  }

  const location = operation.operation.toUpperCase() as DirectiveLocation;
  const body = writeDirectives(operation.directives, location) + writeSet(wanted, (wanted[0] as Wanted).on);
  return { text: `${operation.operation}${definitions.length > 0 ? `(${definitions.join()})` : ''}${body}`, bindings };
}

/** A number given for an `ID` means its digits, which a subgraph would not get back from a JSON number. */
function withIdsAsStrings(value: ValueNode, type: GraphQLInputType | undefined): ValueNode {
  const named = getNamedType(type);
  if (value.kind === Kind.INT && named?.name === 'ID') return { kind: Kind.STRING, value: value.value };
  if (value.kind === Kind.LIST) return { ...value, values: value.values.map((item) => withIdsAsStrings(item, type)) };
  if (value.kind !== Kind.OBJECT || !isInputObjectType(named)) return value;
  const typeOf = (name: string): GraphQLInputType | undefined => named.getFields()[name]?.type;
  return {
    ...value,
    fields: value.fields.map((field) => ({ ...field, value: withIdsAsStrings(field.value, typeOf(field.name.value)) })),
  };
}

function hasLongNumber(value: ValueNode): boolean {
  if (value.kind === Kind.LIST) return value.values.some(hasLongNumber);
  if (value.kind === Kind.OBJECT) return value.fields.some((field) => hasLongNumber(field.value));
  return (value.kind === Kind.INT || value.kind === Kind.FLOAT) && losesDigits(value.value);
}

function bindingOf(value: ValueNode, declared: ReadonlyMap<string, VariableDefinitionNode>): Binding {
  switch (value.kind) {
    case Kind.VARIABLE: {
      const name = value.name.value;
      const node = declared.get(name)?.defaultValue;
      const fallback = node && bindingOf(node, declared)({});
      return (given) => (Object.hasOwn(given, name) ? given[name] : fallback);
    }
    case Kind.LIST: {
      const items = value.values.map((item) => bindingOf(item, declared));
      return (given) => items.map((item) => item(given));
    }
    case Kind.OBJECT: {
      const fields = value.fields.map((field) => [field.name.value, bindingOf(field.value, declared)] as const);
      return (given) => Object.fromEntries(fields.map(([name, field]) => [name, field(given)]));
    }
    case Kind.INT:
    case Kind.FLOAT:
      return () => (losesDigits(value.value) ? new ExactNumber(value.value) : Number(value.value));
    case Kind.NULL:
      return () => null;
    default:
      return () => value.value;
  }
}
