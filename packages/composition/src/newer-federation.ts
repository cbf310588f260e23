// Apollo's JavaScript composer stops at Federation 2.14, and Rover's goes on. This file takes what only Rover's accepts
// out of the subgraphs, and puts it back in the supergraph.
import { isCompositeType, isInterfaceType, isUnionType, type Schema } from '@apollo/federation-internals';
import { federationNames } from '@braid/supergraph';
import { Kind, visit } from 'graphql';
import type { DocumentNode, FieldDefinitionNode, InputValueDefinitionNode, TypeNode, ValueNode } from 'graphql';

/** Federation 2.15 adds no directive to 2.14. */
export function asFederation214(document: DocumentNode): DocumentNode {
  return visit(document, {
    Directive: ({ name }) => (name.value === 'link' ? undefined : false),
    StringValue: (node) =>
      /^https:\/\/specs\.apollo\.dev\/federation\/v2\.15\/?$/.test(node.value)
        ? { ...node, value: 'https://specs.apollo.dev/federation/v2.14' }
        : undefined,
  });
}

/** An entry of `@listSize(slicingArguments:)` that names a list, or a field inside an input object. */
export interface SlicingArgument {
  /** As the supergraph names it. */
  readonly type: string;
  readonly field: string;
  readonly path: string;
}

/** Moves such entries from a subgraph to `taken`. One that names nothing with a size stays, for the composer to reject. */
export function takeSlicingArguments(document: DocumentNode, taken: SlicingArgument[]): DocumentNode {
  const federationNameOf = federationNames(document);
  const rootNames = new Map<string, string>();
  const inputFields = new Map<string, InputValueDefinitionNode[]>();
  for (const node of document.definitions) {
    if (node.kind === Kind.INPUT_OBJECT_TYPE_DEFINITION || node.kind === Kind.INPUT_OBJECT_TYPE_EXTENSION)
      inputFields.set(node.name.value, [...(inputFields.get(node.name.value) ?? []), ...(node.fields ?? [])]);
    for (const { operation, type } of ('operationTypes' in node && node.operationTypes) || [])
      rootNames.set(type.name.value, operation.charAt(0).toUpperCase() + operation.slice(1));
  }

  function isNewer(field: FieldDefinitionNode, path: string): boolean {
    let choices = field.arguments;
    let type: TypeNode | undefined;
    for (const key of path.split('.')) {
      type = choices?.find(({ name }) => name.value === key)?.type;
      if (type?.kind === Kind.NON_NULL_TYPE) type = type.type;
      choices = type?.kind === Kind.NAMED_TYPE ? inputFields.get(type.name.value) : undefined;
    }
    if (type?.kind === Kind.NAMED_TYPE) return type.name.value === 'Int' && path.includes('.');
    return type?.kind === Kind.LIST_TYPE;
  }

  function without(parent: string, field: FieldDefinitionNode): FieldDefinitionNode {
    const stays = (value: ValueNode): boolean => {
      if (value.kind !== Kind.STRING || !isNewer(field, value.value)) return true;
      taken.push({ type: rootNames.get(parent) ?? parent, field: field.name.value, path: value.value });
      return false;
    };
    return visit(field, {
      Directive: ({ name }) => (federationNameOf(name.value) === 'listSize' ? undefined : false),
      Argument: ({ name }) => (name.value === 'slicingArguments' ? undefined : false),
      InputValueDefinition: () => false,
      ListValue: { leave: (list) => ({ ...list, values: list.values.filter(stays) }) },
    });
  }

  const definitions = document.definitions.map((node) =>
    /^(Object|Interface)Type/.test(node.kind) && 'fields' in node
      ? { ...node, fields: node.fields?.map((field) => without(node.name.value, field as FieldDefinitionNode)) }
      : node,
  );
  return { ...document, definitions } as DocumentNode;
}

export function restoreSlicingArguments(supergraph: Schema, taken: readonly SlicingArgument[]): void {
  const listSize = supergraph.coreFeatures
    ?.getByIdentity('https://specs.apollo.dev/cost')
    ?.directiveNameInSchema('listSize');
  for (const { type: name, field, path } of taken) {
    const type = supergraph.type(name);
    if (!listSize || !type || !isCompositeType(type) || isUnionType(type)) continue;
    // The composer copies the fields of an `@interfaceObject`, with their directives, to the implementations.
    for (const each of isInterfaceType(type) ? [type, ...type.possibleRuntimeTypes()] : [type]) {
      const [use] = each.field(field)?.appliedDirectivesOf(listSize) ?? [];
      const given = use?.arguments().slicingArguments as string[] | undefined;
      if (use && given) use.setArguments({ ...use.arguments(), slicingArguments: [...new Set([...given, path])] });
    }
  }
}
