import type { Field } from '@braid/registry-client';
import { buildSchema, isEnumType, isInputObjectType, isIntrospectionType, type GraphQLNamedType } from 'graphql';
import type { Ownership } from '../graph/ownership.js';

export type ApiField = Omit<Field, 'requests'>;

interface Described {
  readonly name: string;
  readonly description?: string | null;
  readonly deprecationReason?: string | null;
  readonly type?: { toString(): string };
  readonly args?: readonly Described[];
}

/** Every field, argument, input field and enum value that clients see, in the schema's order. */
export function apiFields(api: string, ownership: Ownership): ApiField[] {
  const types = Object.values(buildSchema(api, { assumeValid: true }).getTypeMap());
  return types
    .filter((type) => !isIntrospectionType(type))
    .flatMap((type) => {
      const [kind, members] = membersOf(type);
      return members.flatMap((member) => {
        const coordinate = `${type.name}.${member.name}`;
        const owners = ownership.get(coordinate)?.owners ?? [];
        const args = (member.args ?? []).map((each) => describe(each, `${coordinate}(${each.name}:)`, 'argument'));
        return [describe(member, coordinate, kind), ...args].map((field) => ({ ...field, owners }));
      });
    });
}

function membersOf(type: GraphQLNamedType): [Field['kind'], readonly Described[]] {
  if (isEnumType(type)) return ['value', type.getValues()];
  return [isInputObjectType(type) ? 'input' : 'field', 'getFields' in type ? Object.values(type.getFields()) : []];
}

function describe(member: Described, coordinate: string, kind: Field['kind']): Omit<ApiField, 'owners'> {
  const { type, description = null, deprecationReason: deprecation = null } = member;
  return { coordinate, kind, type: type?.toString() ?? null, description, deprecation };
}
