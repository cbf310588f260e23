import { serialize } from 'node:v8';
import {
  baseType,
  isCompositeType,
  isFed1Supergraph,
  isInterfaceType,
  isObjectType,
  isUnionType,
  possibleRuntimeTypes,
  type CompositeType,
  type FieldDefinition,
  type Schema,
} from '@apollo/federation-internals';
import { Kind, parse, print, type OperationDefinitionNode, type SelectionSetNode } from 'graphql';
import type { FieldSet, FieldSetItem, JoinData, JoinField, JoinType, SubgraphField, SubgraphType } from './joins.js';

interface JoinTypeArguments {
  graph: string;
  key?: string;
  extension?: boolean;
  resolvable?: boolean;
  isInterfaceObject?: boolean;
}

interface JoinFieldArguments {
  graph?: string;
  type?: string;
  external?: boolean;
  requires?: string;
  provides?: string;
  override?: string;
  overrideLabel?: string;
  usedOverridden?: boolean;
  contextArguments?: { name: string; type: string; context: string; selection: string }[];
}

interface Element {
  readonly appliedDirectives: readonly { readonly name: string; arguments(): { readonly graph?: string } }[];
}

type MutableField = JoinField & { readonly subgraphs: Map<string, SubgraphField> };

const JOIN = 'https://specs.apollo.dev/join';
const CONTEXT = 'https://specs.apollo.dev/context';
const NONE: readonly never[] = [];

/** Reads the `@join__` directives of a Federation 1 or 2 supergraph. */
export function readJoins(schema: Schema): JoinData {
  return new JoinReader(schema).read();
}

class JoinReader {
  /** The name of each subgraph, by its value in the `join__Graph` enum. */
  readonly #subgraphNames = new Map<string, string>();
  readonly #isFederation1: boolean;
  readonly #types: CompositeType[];
  readonly #joinTypes = new Map<CompositeType, JoinTypeArguments[]>();
  readonly #fields = new Map<string, Map<string, MutableField>>();
  readonly #fieldSets = new Map<string, FieldSet>();
  readonly #inputNames = new Set<string>();
  readonly #overrideLabels = new Map<string, string[]>();

  constructor(private readonly schema: Schema) {
    this.#isFederation1 = isFed1Supergraph(schema);
    this.#types = schema.types().filter(isCompositeType);
    const graphs = schema.type(schema.coreFeatures?.getByIdentity(JOIN)?.typeNameInSchema('Graph') ?? '');
    for (const value of graphs?.kind === 'EnumType' ? graphs.values : []) {
      this.#subgraphNames.set(value.name, this.#uses<{ name: string }>(value, 'graph')[0]?.name ?? value.name);
    }
  }

  read(): JoinData {
    for (const type of this.#types) {
      const fields = isUnionType(type) ? [] : type.fields();
      this.#fields.set(type.name, new Map(fields.map((field) => [field.name, this.#readField(type, field)])));
    }
    // An extension marks its key fields `@external`, and Federation 1 leaves them out, but the subgraph does resolve them.
    for (const type of this.#types) {
      for (const { graph, key, extension } of this.#joinTypesOf(type)) {
        if (key && (extension || this.#isFederation1)) this.#markResolved(type.name, this.#parse(key), graph);
      }
    }

    const contexts = this.#readContexts();
    return {
      types: new Map(this.#types.map((type) => [type.name, serialize(this.#readType(type, contexts))])),
      rootTypes: new Map(this.schema.schemaDefinition.roots().map(({ type, rootKind }) => [type.name, rootKind])),
      inputNames: this.#inputNames,
      overrideLabels: this.#overrideLabels,
    };
  }

  #readType(type: CompositeType, contexts: ReadonlyMap<string, string[]>): JoinType {
    const possibleTypes = new Set(possibleRuntimeTypes(type).map(({ name }) => name));
    // An `@interfaceObject` can return objects of an interface that nothing implements. It then stands for their type.
    const isOwnType = isObjectType(type) || (isInterfaceType(type) && possibleTypes.size === 0);
    if (isOwnType) possibleTypes.add(type.name);
    const subgraphs = new Map<string, SubgraphType>();
    for (const { graph, key, resolvable, isInterfaceObject = false } of this.#joinTypesOf(type)) {
      const known = subgraphs.get(graph);
      const fields = key ? this.#parseInputs(key) : undefined;
      // Federation 1 allows a key on an interface, and gives it no meaning.
      const isUsable = fields && resolvable !== false && !(this.#isFederation1 && isInterfaceType(type));
      subgraphs.set(graph, {
        keys: [...(known?.keys ?? []), ...(isUsable ? [fields] : [])],
        isInterfaceObject,
        possibleTypes:
          known?.possibleTypes ?? (isInterfaceObject || isOwnType ? possibleTypes : this.#possibleTypesIn(type, graph)),
      });
    }
    return {
      name: type.name,
      isAbstract: !isObjectType(type),
      possibleTypes,
      interfaces: isUnionType(type) ? NONE : type.interfaces().map(({ name }) => name),
      contexts: contexts.get(type.name) ?? NONE,
      subgraphs,
      fields: this.#fields.get(type.name) ?? new Map(),
    };
  }

  /** Older supergraphs do not say in which subgraphs a type is a member, so it counts as one wherever it exists. */
  #possibleTypesIn(type: CompositeType, subgraph: string): Set<string> {
    const members = this.#uses<{ graph: string; member: string }>(type, 'unionMember');
    const possible = possibleRuntimeTypes(type).filter((object) => {
      if (members.length > 0) return members.some(({ graph, member }) => graph === subgraph && member === object.name);
      const stated = isInterfaceType(type)
        ? this.#uses<{ graph: string; interface: string }>(object, 'implements')
        : [];
      const claims = stated.filter((use) => use.interface === type.name);
      return (claims.length > 0 ? claims : this.#joinTypesOf(object)).some(({ graph }) => graph === subgraph);
    });
    return new Set(possible.map(({ name }) => name));
  }

  #readField(type: CompositeType, field: FieldDefinition<CompositeType>): MutableField {
    const declaration: SubgraphField = {
      type: String(field.type),
      namedType: field.type ? baseType(field.type).name : '',
      isExternal: false,
      requires: NONE,
      provides: NONE,
      contextArguments: NONE,
      override: undefined,
    };
    const subgraphs = new Map<string, SubgraphField>();
    const uses = this.#uses<JoinFieldArguments>(field, 'field');
    if (uses.length === 0) {
      const owners = this.#uses<{ graph: string }>(type, 'owner');
      for (const { graph } of owners.length > 0 ? owners : this.#joinTypesOf(type)) subgraphs.set(graph, declaration);
    }

    // A use with no graph marks a field that the type has only from an `@interfaceObject`.
    for (const use of uses) {
      if (!use.graph) continue;
      const { overrideLabel: label } = use;
      if (label) this.#overrideLabels.set(field.name, [...(this.#overrideLabels.get(field.name) ?? []), label]);
      subgraphs.set(use.graph, {
        type: use.type ?? declaration.type,
        namedType: use.type?.replace(/[[\]!\s]/g, '') ?? declaration.namedType,
        isExternal: use.external === true || (use.usedOverridden === true && !label),
        requires: use.requires ? this.#parseInputs(use.requires) : NONE,
        provides: use.provides ? this.#parse(use.provides) : NONE,
        contextArguments:
          use.contextArguments?.map((each) => ({ ...each, selection: this.#parseInputs(each.selection) })) ?? NONE,
        override: label ? { label, isOn: use.override != null } : undefined,
      });
    }
    return { declaration, subgraphs };
  }

  #markResolved(type: string, key: FieldSet, subgraph: string): void {
    for (const { name, conditions, selections } of key) {
      const field = this.#fields.get(conditions.at(-1) ?? type)?.get(name);
      if (!field) continue;
      field.subgraphs.set(subgraph, { ...(field.subgraphs.get(subgraph) ?? field.declaration), isExternal: false });
      this.#markResolved(field.declaration.namedType, selections, subgraph);
    }
  }

  /** The contexts that each object type sets, by its own `@context` or that of an interface or union. */
  #readContexts(): Map<string, string[]> {
    const contexts = new Map<string, string[]>();
    for (const type of this.#types) {
      for (const { name } of this.#uses<{ name: string }>(type, 'context', CONTEXT)) {
        for (const object of possibleRuntimeTypes(type))
          contexts.set(object.name, [...(contexts.get(object.name) ?? []), name]);
      }
    }
    return contexts;
  }

  /** Federation 1 does not say which subgraphs have a root type or a value type, so all count as having it. */
  #joinTypesOf(type: CompositeType): JoinTypeArguments[] {
    let uses = this.#joinTypes.get(type);
    if (uses) return uses;
    uses = this.#uses<JoinTypeArguments>(type, 'type');
    if (uses.length === 0) uses = [...this.#subgraphNames.values()].map((graph) => ({ graph }));
    this.#joinTypes.set(type, uses);
    return uses;
  }

  /** The arguments of each use of a directive on an element. `graph` holds the subgraph's name. */
  #uses<Arguments>(element: Element, directive: string, feature = JOIN): Arguments[] {
    const name = this.schema.coreFeatures?.getByIdentity(feature)?.directiveNameInSchema(directive);
    return element.appliedDirectives
      .filter((use) => use.name === name)
      .map((use) => ({ ...use.arguments(), graph: this.#subgraphNames.get(use.arguments().graph ?? '') }) as Arguments);
  }

  #parseInputs(text: string): FieldSet {
    const fieldSet = this.#parse(text);
    const note = ({ name, selections }: FieldSetItem): void => {
      this.#inputNames.add(name);
      selections.forEach(note);
    };
    fieldSet.forEach(note);
    return fieldSet;
  }

  #parse(text: string): FieldSet {
    let fieldSet = this.#fieldSets.get(text);
    if (fieldSet) return fieldSet;
    const [operation] = parse(/^\s*\{/.test(text) ? text : `{${text}\n}`).definitions;
    this.#fieldSets.set(text, (fieldSet = flatten((operation as OperationDefinitionNode).selectionSet, NONE)));
    return fieldSet;
  }
}

function flatten(set: SelectionSetNode | undefined, conditions: readonly string[]): FieldSet {
  return (set?.selections ?? NONE).flatMap((node): FieldSet => {
    if (node.kind === Kind.FRAGMENT_SPREAD) throw new Error(`A field set spreads the fragment ${node.name.value}.`);
    if (node.kind === Kind.INLINE_FRAGMENT) {
      const on = node.typeCondition?.name.value;
      return flatten(node.selectionSet, on ? [...conditions, on] : conditions);
    }
    const given = node.arguments?.map(({ name, value }) => `${name.value}:${print(value)}`).sort() ?? [];
    const text = given.length > 0 ? `(${given.join()})` : '';
    return [{ name: node.name.value, arguments: text, conditions, selections: flatten(node.selectionSet, NONE) }];
  });
}
