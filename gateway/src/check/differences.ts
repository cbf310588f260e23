import { isDeepStrictEqual } from 'node:util';
import {
  getNamedType,
  isAbstractType,
  isInputObjectType,
  isInterfaceType,
  isIntrospectionType,
  isObjectType,
  isUnionType,
  Kind,
  typeFromAST,
  type DirectiveNode,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLNamedType,
  type InlineFragmentNode,
  type SelectionSetNode,
} from 'graphql';
import type { JoinField, JoinType } from '../supergraph/joins.js';
import type { Supergraph } from '../supergraph/supergraph.js';

/**
 * Tells which operations a change cannot make worse, so that they need not be planned. It lists what validation, the
 * cost estimate and the planner read for an operation, and compares only that. The planner finds the fewest sequential
 * fetches, so one more subgraph for a type or a field cannot add any.
 */
export class Differences {
  readonly #inputNames: ReadonlySet<string>;
  readonly #changedDirectives: ReadonlySet<string>;
  readonly #known = new Map<string, boolean>();

  constructor(
    private readonly before: Supergraph,
    private readonly after: Supergraph,
  ) {
    this.#inputNames = new Set([...before.joins.inputNames, ...after.joins.inputNames]);
    const changed = before.api.getDirectives().filter(({ name, locations, isRepeatable, args }) => {
      const now = after.api.getDirective(name);
      const was = [locations, isRepeatable, args.map(describeInput)];
      return !isDeepStrictEqual(was, now && [now.locations, now.isRepeatable, now.args.map(describeInput)]);
    });
    this.#changedDirectives = new Set(changed.map(({ name }) => name));
  }

  /**
   * It is also true for an operation that names something which the current supergraph lacks. This runs for every
   * operation in use, and graphql-js's `visit` would take several times as long.
   */
  mayWorsen({ definitions }: DocumentNode): boolean {
    const { api } = this.before;
    return definitions.some((node) => {
      if (node.kind === Kind.FRAGMENT_DEFINITION) return this.#fragmentChanged(node, undefined);
      if (node.kind !== Kind.OPERATION_DEFINITION) return true;
      const root = api.getRootType(node.operation);
      return (
        !root ||
        root.name !== this.after.api.getRootType(node.operation)?.name ||
        this.#rootChanged(root.name) ||
        (node.variableDefinitions ?? []).some(({ type }) => this.#typeChanged(getNamedType(typeFromAST(api, type)))) ||
        this.#directivesChanged(node) ||
        this.#selectionsChanged(node.selectionSet, root)
      );
    });
  }

  #selectionsChanged({ selections }: SelectionSetNode, parent: GraphQLNamedType): boolean {
    return selections.some((node) => {
      if (node.kind === Kind.INLINE_FRAGMENT) return this.#fragmentChanged(node, parent);
      if (this.#directivesChanged(node)) return true;
      const name = node.name.value;
      if (node.kind === Kind.FRAGMENT_SPREAD || name.startsWith('__')) return false;

      const field = isObjectType(parent) || isInterfaceType(parent) ? parent.getFields()[name] : undefined;
      // The id of `node` leads to a lookup field that the operation does not name.
      if (!field || (name === 'node' && this.#isRoot(parent))) return true;
      const type = getNamedType(field.type);
      return (
        this.#fieldChanged(parent, name) ||
        this.#typeChanged(type) ||
        this.#argumentsChanged(node, field.args) ||
        (node.selectionSet !== undefined && this.#selectionsChanged(node.selectionSet, type))
      );
    });
  }

  #fragmentChanged(node: FragmentDefinitionNode | InlineFragmentNode, parent: GraphQLNamedType | undefined): boolean {
    const type = node.typeCondition ? this.before.api.getType(node.typeCondition.name.value) : parent;
    if (!type || (!this.#isRoot(type) && this.#typeChanged(type)) || this.#directivesChanged(node)) return true;
    return !isIntrospectionType(type) && this.#selectionsChanged(node.selectionSet, type);
  }

  #directivesChanged({ directives = [] }: { readonly directives?: readonly DirectiveNode[] }): boolean {
    return directives.some((node) => {
      const directive = this.before.api.getDirective(node.name.value);
      return !directive || this.#changedDirectives.has(directive.name) || this.#argumentsChanged(node, directive.args);
    });
  }

  #argumentsChanged(node: FieldNode | DirectiveNode, declared: readonly GraphQLArgument[]): boolean {
    return (node.arguments ?? []).some(({ name }) =>
      this.#typeChanged(getNamedType(declared.find((each) => each.name === name.value)?.type)),
    );
  }

  #isRoot({ name }: GraphQLNamedType): boolean {
    return this.before.joins.rootTypes.has(name);
  }

  #remembered(key: string, find: () => boolean): boolean {
    let answer = this.#known.get(key);
    if (answer === undefined) this.#known.set(key, (answer = find()));
    return answer;
  }

  /** A root type has no key, so its fields are all that matter, unless it sets a `@context`. */
  #rootChanged(name: string): boolean {
    const setsContext = [this.before, this.after].some(({ joins }) => joins.type(name).contexts.length > 0);
    return setsContext && this.#typeChanged(this.before.api.getType(name));
  }

  /** Whether anything differs that applies to a value of this type, whichever of its fields are selected. */
  #typeChanged(type: GraphQLNamedType | undefined): boolean {
    if (!type) return true;
    if (isIntrospectionType(type)) return false;
    return this.#remembered(type.name, () => {
      // Keys, `@requires` and `@fromContext` lead on to other types, and so do the fields of an input object.
      const reached = new Set([type.name]);
      const interfaces = new Set<string>();
      for (const name of reached) {
        if (this.#ownChanged(name)) return true;
        const own = this.before.api.getType(name);
        if (isInputObjectType(own))
          for (const field of Object.values(own.getFields())) reached.add(getNamedType(field.type).name);
        if (!this.before.joins.isComposite(name)) continue;
        const joined = this.before.joins.type(name);
        for (const each of joined.possibleTypes) reached.add(each);
        for (const each of joined.interfaces) interfaces.add(each);
        for (const [, field] of this.#inputFieldsOf(joined)) reached.add(field.declaration.namedType);
      }
      return [...interfaces].some((name) => this.#ownChanged(name));
    });
  }

  #ownChanged(name: string): boolean {
    return this.#remembered(`own ${name}`, () => {
      const { before, after } = this;
      if (!isDeepStrictEqual(describeType(before, name), describeType(after, name))) return true;
      if (!before.joins.isComposite(name)) return false;
      if (!after.joins.isComposite(name)) return true;
      const { fields: _, subgraphs, ...was } = before.joins.type(name);
      const { fields, subgraphs: subgraphsNow, ...now } = after.joins.type(name);
      return (
        !isDeepStrictEqual(was, now) ||
        !isKeptIn(subgraphs, subgraphsNow) ||
        this.#inputFieldsOf(before.joins.type(name)).some(([field, join]) => !isSameJoin(join, fields.get(field))) ||
        // The gateway adds a field of its own choice to a `@nodeLookup` type, to see whether the entity exists.
        !isDeepStrictEqual(this.#existenceChecks(before, name), this.#existenceChecks(after, name))
      );
    });
  }

  #inputFieldsOf({ fields }: JoinType): [string, JoinField][] {
    return [...fields].filter(([name]) => this.#inputNames.has(name));
  }

  #existenceChecks({ nodeLookups, joins }: Supergraph, name: string): unknown[] {
    return nodeLookups
      .filter(({ type }) => type?.name === name)
      .map(({ existenceChecks }) =>
        existenceChecks.map((field) => [field.name, joins.type(name).fields.get(field.name)]),
      );
  }

  /** A field that is selected on an interface is resolved on its types, and one on an object may have its interfaces' hints. */
  #fieldChanged(parent: GraphQLNamedType, field: string): boolean {
    return this.#remembered(`${parent.name}.${field}`, () => {
      const { before, after } = this;
      const types = [parent.name, ...before.joins.type(parent.name).possibleTypes];
      const family = new Set(types.flatMap((name) => [name, ...before.joins.type(name).interfaces]));
      return [...family].some((name) => {
        const join = before.joins.type(name).fields.get(field);
        const joinNow = after.joins.isComposite(name) ? after.joins.type(name).fields.get(field) : undefined;
        if (!join) return joinNow !== undefined;
        const api = isDeepStrictEqual(describeField(before, name, field), describeField(after, name, field));
        return !api || !isSameJoin(join, joinNow);
      });
    });
  }
}

function isSameJoin(was: JoinField, now: JoinField | undefined): boolean {
  return isDeepStrictEqual(was.declaration, now?.declaration) && isKeptIn(was.subgraphs, now?.subgraphs);
}

function isKeptIn<T>(was: ReadonlyMap<string, T>, now: ReadonlyMap<string, T> | undefined): boolean {
  return [...was].every(([subgraph, value]) => isDeepStrictEqual(value, now?.get(subgraph)));
}

/** What clients see of a type, less the fields that they select, with its cost hints. A text has no enum value. */
function describeType({ api, costHints: { weights } }: Supergraph, name: string): unknown {
  const type = api.getType(name);
  if (!type) return undefined;
  const names = (types: readonly GraphQLNamedType[]): Set<string> => new Set(types.map((each) => each.name));
  return {
    kind: type.constructor,
    weight: weights.get(name),
    possibleTypes: isAbstractType(type) && names(api.getPossibleTypes(type)),
    interfaces: (isObjectType(type) || isInterfaceType(type)) && names(type.getInterfaces()),
    input: isInputObjectType(type) && [
      type.isOneOf,
      Object.values(type.getFields()).map((field) => [describeInput(field), weights.get(`${name}.${field.name}`)]),
    ],
  };
}

function describeField({ api, costHints: { weights, listSizes } }: Supergraph, parent: string, name: string): unknown {
  const type = api.getType(parent);
  const field = type && !isUnionType(type) && 'getFields' in type ? type.getFields()[name] : undefined;
  if (!field || !('args' in field)) return undefined;
  const coordinate = `${parent}.${name}`;
  return {
    type: String(field.type),
    weight: weights.get(coordinate),
    listSize: listSizes.get(coordinate),
    args: field.args.map((argument) => [describeInput(argument), weights.get(`${coordinate}(${argument.name}:)`)]),
  };
}

function describeInput({ name, type, defaultValue }: GraphQLArgument | GraphQLInputField): unknown {
  return [name, String(type), defaultValue];
}
