import {
  baseType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  isUnionType,
  type DirectiveDefinition,
  type FieldDefinition,
  type InterfaceType,
  type NamedSchemaElement,
  type NamedType,
  type ObjectType,
  type Schema,
} from '@apollo/federation-internals';

/** Which part of the API a contract has. */
export interface TagFilter {
  /** If there are any, a field of an object or an interface, or a union, must have one of these to stay. */
  readonly include: readonly string[];
  /** Whatever has one of these is hidden, even if it has an included tag too. */
  readonly exclude: readonly string[];
  /** Whether to hide the types that no operation could get to. True by default. */
  readonly hideUnreachableTypes?: boolean;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- Apollo's elements are generic in their own type.
type Element = NamedSchemaElement<any, any, any>;
type IsHidden = (element: Element) => boolean;

/** Applies Apollo's rules for contracts. `tags` is by coordinate. What is `@inaccessible` already is not in the result. */
export function findHiddenElements(
  schema: Schema,
  tags: ReadonlyMap<string, readonly string[]>,
  { include, exclude, hideUnreachableTypes = true }: TagFilter,
  inaccessible: DirectiveDefinition,
): Set<Element> {
  const types = schema.types().filter((type) => !schema.coreFeatures?.sourceFeature(type));
  const hidden = new Set<Element>();
  const isHidden: IsHidden = (element) => hidden.has(element) || element.hasAppliedDirective(inaccessible);
  const hide = (element: Element): void => void (isHidden(element) || hidden.add(element));
  const has = ({ coordinate }: Element, names: readonly string[]): boolean =>
    tags.get(coordinate)?.some((tag) => names.includes(tag)) ?? false;
  const isLeftOut = (...tagged: Element[]): boolean => include.length > 0 && !tagged.some((each) => has(each, include));

  for (const type of types) {
    if (has(type, exclude) || (isUnionType(type) && isLeftOut(type))) hide(type);
    for (const member of membersOf(type)) if (has(member, exclude)) hide(member);
    for (const field of fieldsOf(type)) {
      if (isLeftOut(field, type)) hide(field);
      for (const argument of field.arguments()) if (has(argument, exclude)) hide(argument);
    }
  }

  // Hiding a type can empty a union or an interface, and so on.
  for (let size = -1; size < hidden.size;) {
    size = hidden.size;
    for (const type of types) {
      if (isHidden(type)) continue;
      if (isInterfaceType(type)) type.fields().forEach((field) => isLost(field, isHidden) && hide(field));
      const parts = isUnionType(type) ? type.types() : membersOf(type);
      if (parts.length > 0 && parts.every(isHidden)) hide(type);
    }
  }

  if (hideUnreachableTypes) {
    const included = types.filter((type) => has(type, include));
    const reachable = findReachableTypes(schema, included, isHidden);
    for (const type of types) if (!reachable.has(type)) hide(type);
  }
  return hidden;
}

function fieldsOf(type: NamedType): readonly FieldDefinition<ObjectType | InterfaceType>[] {
  return isObjectType(type) || isInterfaceType(type) ? type.fields() : [];
}

function membersOf(type: NamedType): readonly Element[] {
  if (isEnumType(type)) return type.values;
  return isInputObjectType(type) ? type.fields() : fieldsOf(type);
}

/** An interface cannot keep a field whose type is hidden, that one of its types hides, or that no type is left to have. */
function isLost(field: FieldDefinition<InterfaceType>, isHidden: IsHidden): boolean {
  const implementations = field.parent.allImplementations();
  const visible = implementations.filter((type) => !isHidden(type));
  return (
    isHidden(baseType(field.type!)) ||
    (implementations.length > 0 && visible.length === 0) ||
    visible.some((type) => isHidden(type.field(field.name)!))
  );
}

function findReachableTypes(schema: Schema, included: readonly NamedType[], isHidden: IsHidden): Set<NamedType> {
  const reachable = new Set<NamedType>();
  const reach = (type: NamedType): void => void (isHidden(type) || reachable.add(type));
  /** Only an interface that a field returns leads on to its types. One that is merely implemented does not. */
  const returned = new Set<NamedType>();
  const reachValuesOf = (type: NamedType): void => {
    reach(type);
    if (!isInterfaceType(type) || isHidden(type) || returned.has(type)) return;
    returned.add(type);
    type.allImplementations().forEach(reach);
  };

  for (const { type } of schema.schemaDefinition.roots()) reach(type);
  included.forEach(reachValuesOf);
  for (const directive of schema.directives()) for (const { type } of directive.arguments()) reach(baseType(type!));

  for (const type of reachable) {
    if (isUnionType(type)) type.types().forEach(reach);
    if (isObjectType(type) || isInterfaceType(type)) type.interfaces().forEach(reach);
    for (const field of isInputObjectType(type) ? type.fields() : fieldsOf(type)) {
      if (isHidden(field)) continue;
      reachValuesOf(baseType(field.type!));
      for (const argument of 'arguments' in field ? field.arguments() : [])
        if (!isHidden(argument)) reach(baseType(argument.type!));
    }
  }
  return reachable;
}
