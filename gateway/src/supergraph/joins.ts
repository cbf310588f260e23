import { deserialize } from 'node:v8';

/** One field of a `@key`, `@requires`, `@provides` or `@fromContext` field set. */
export interface FieldSetItem {
  readonly name: string;
  /** The arguments as text, such as `(in:"EUR")`, or an empty string. */
  readonly arguments: string;
  /** The type conditions around the field. All of them must hold. */
  readonly conditions: readonly string[];
  readonly selections: FieldSet;
}

export type FieldSet = readonly FieldSetItem[];

/** An argument with `@fromContext`, whose value comes from the nearest ancestor that has the context. */
export interface ContextArgument {
  readonly name: string;
  readonly type: string;
  readonly context: string;
  readonly selection: FieldSet;
}

/** A field as one subgraph declares it. */
export interface SubgraphField {
  /** Such as `[Post!]`. */
  readonly type: string;
  readonly namedType: string;
  readonly isExternal: boolean;
  readonly requires: FieldSet;
  readonly provides: FieldSet;
  readonly contextArguments: readonly ContextArgument[];
  /** Under a progressive `@override`, the subgraph resolves the field only while the label is in this state. */
  readonly override: { readonly label: string; readonly isOn: boolean } | undefined;
}

export interface JoinField {
  /** The field as the supergraph declares it. It stands in for a subgraph that only `@provides` the field. */
  readonly declaration: SubgraphField;
  readonly subgraphs: ReadonlyMap<string, SubgraphField>;
}

/** A type as one subgraph declares it. */
export interface SubgraphType {
  /** The keys by which the subgraph resolves the entity. */
  readonly keys: readonly FieldSet[];
  readonly isInterfaceObject: boolean;
  /** The object types that a value of this type can have there. */
  readonly possibleTypes: ReadonlySet<string>;
}

/** An object type, interface or union of the supergraph, `@inaccessible` parts included. */
export interface JoinType {
  readonly name: string;
  readonly isAbstract: boolean;
  readonly possibleTypes: ReadonlySet<string>;
  readonly interfaces: readonly string[];
  /** The `@context` names that an object of this type sets. */
  readonly contexts: readonly string[];
  readonly subgraphs: ReadonlyMap<string, SubgraphType>;
  readonly fields: ReadonlyMap<string, JoinField>;
}

export type OperationKind = 'query' | 'mutation' | 'subscription';

/** The join metadata in a form that is cheap to pass between threads. */
export interface JoinData {
  /** Each `JoinType`, serialized. */
  readonly types: ReadonlyMap<string, Uint8Array>;
  readonly rootTypes: ReadonlyMap<string, OperationKind>;
  /** The names of all fields in any `@key`, `@requires` or `@fromContext`. */
  readonly inputNames: ReadonlySet<string>;
  /** The `@override` labels on the fields of each name. */
  readonly overrideLabels: ReadonlyMap<string, readonly string[]>;
}

/** Which subgraph has what, as the supergraph's `@join__` directives say. A type is unpacked when first needed. */
export class Joins {
  readonly rootTypes: JoinData['rootTypes'];
  readonly inputNames: JoinData['inputNames'];
  readonly overrideLabels: JoinData['overrideLabels'];
  readonly #packed: JoinData['types'];
  readonly #types = new Map<string, JoinType>();

  constructor(data: JoinData) {
    this.rootTypes = data.rootTypes;
    this.inputNames = data.inputNames;
    this.overrideLabels = data.overrideLabels;
    this.#packed = data.types;
  }

  isComposite(name: string): boolean {
    return this.#packed.has(name);
  }

  type(name: string): JoinType {
    let type = this.#types.get(name);
    if (type) return type;
    const packed = this.#packed.get(name);
    if (!packed) throw new Error(`The supergraph has no object type, interface or union "${name}".`);
    this.#types.set(name, (type = deserialize(packed) as JoinType));
    return type;
  }

  /** The object types that a subgraph can return for a field that it declares with this type. */
  possibleTypesIn(subgraph: string, name: string): ReadonlySet<string> {
    const type = this.type(name);
    return type.subgraphs.get(subgraph)?.possibleTypes ?? type.possibleTypes;
  }

  isInterfaceObjectIn(subgraph: string, name: string): boolean {
    return this.type(name).subgraphs.get(subgraph)?.isInterfaceObject === true;
  }

  /** The items of a field set that apply to an object of the given type. */
  itemsFor(fieldSet: FieldSet, type: string): FieldSet {
    return fieldSet.filter(({ conditions }) => conditions.every((on) => this.type(on).possibleTypes.has(type)));
  }
}

/** Whether a subgraph resolves a field by itself, while the given `@override` labels are on. */
export function isResolved({ isExternal, override }: SubgraphField, labels: ReadonlySet<string>): boolean {
  return !isExternal && (!override || labels.has(override.label) === override.isOn);
}

/** Whether a field can be asked for only at the top of an entity fetch, where its inputs can be sent. */
export function takesInputs({ requires, contextArguments }: SubgraphField): boolean {
  return requires.length > 0 || contextArguments.length > 0;
}
