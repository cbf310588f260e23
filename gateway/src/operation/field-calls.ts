import {
  DirectiveLocation,
  Kind,
  print,
  type ArgumentNode,
  type DirectiveNode,
  type FieldNode,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type ValueNode,
} from 'graphql';
import { customDirectivesOf, type CollectedField } from './collect-fields.js';
import type { FieldCall, Printed } from './selection.js';

/** A variable of the client's, as subgraphs get it. */
export interface Variable {
  readonly name: string;
  /** Differs from `name` only where the gateway needs that name for a variable of its own. */
  readonly clientName: string;
  /** Such as `$first:Int=10`. */
  readonly definition: string;
}

/** What a client adds to a field's name. */
type Call = Omit<FieldCall, 'key' | 'name'>;

const GATEWAY_VARIABLE = /^(representations|contextValue)[\d_]*$/;

/** Writes a client's arguments and directives for subgraphs. Literals keep their text, so no number loses digits. */
export class CallPrinter {
  /** By the name that subgraphs get. */
  readonly variables = new Map<string, Variable>();
  readonly #names = new Map<string, string>();
  readonly #arguments = new Map<FieldNode, Printed>();

  constructor(
    private readonly schema: GraphQLSchema,
    { variableDefinitions = [] }: OperationDefinitionNode,
  ) {
    const declared = new Set(variableDefinitions.map(({ variable }) => variable.name.value));
    for (const { variable, type, defaultValue } of variableDefinitions) {
      const clientName = variable.name.value;
      let name = clientName;
      while (GATEWAY_VARIABLE.test(name) || (name !== clientName && declared.has(name))) name = `client_${name}`;
      const definition = `$${name}:${print(type)}${defaultValue ? `=${this.#value(defaultValue, [])}` : ''}`;
      this.#names.set(clientName, name);
      this.variables.set(name, { name, clientName, definition });
    }
  }

  call({ node, fragmentDirectives }: CollectedField): Call {
    let given = this.#arguments.get(node);
    if (!given) {
      const variables: string[] = [];
      this.#arguments.set(node, (given = { text: this.#argumentList(node.arguments, variables), variables }));
    }
    const own = this.directives(customDirectivesOf(node), DirectiveLocation.FIELD);
    const around = fragmentDirectives.map((each) => this.directives([each], DirectiveLocation.INLINE_FRAGMENT));
    return {
      arguments: given.text,
      directives: own.text,
      fragmentDirectives: around.flatMap(({ text }) => text || []),
      variables: [given, own, ...around].flatMap(({ variables }) => variables),
    };
  }

  /** Leaves out the directives that may not stand at the location. */
  directives(directives: readonly DirectiveNode[], location: DirectiveLocation): Printed {
    const variables: string[] = [];
    const text = directives
      .filter(({ name }) => this.schema.getDirective(name.value)?.locations.includes(location))
      .map((directive) => `@${directive.name.value}${this.#argumentList(directive.arguments, variables)}`)
      .join('');
    return { text, variables };
  }

  #argumentList(given: readonly ArgumentNode[] | undefined, variables: string[]): string {
    if (!given?.length) return '';
    return `(${given.map(({ name, value }) => `${name.value}:${this.#value(value, variables)}`).join()})`;
  }

  #value(node: ValueNode, variables: string[]): string {
    switch (node.kind) {
      case Kind.VARIABLE: {
        const name = this.#names.get(node.name.value) ?? node.name.value;
        variables.push(name);
        return `$${name}`;
      }
      case Kind.LIST:
        return `[${node.values.map((item) => this.#value(item, variables)).join()}]`;
      case Kind.OBJECT:
        return `{${node.fields.map(({ name, value }) => `${name.value}:${this.#value(value, variables)}`).join()}}`;
      case Kind.STRING:
        return JSON.stringify(node.value);
      case Kind.NULL:
        return 'null';
      default:
        return String(node.value);
    }
  }
}

export function isPlain({ arguments: given, directives, fragmentDirectives }: Call): boolean {
  return given === '' && directives === '' && fragmentDirectives.length === 0;
}

/**
 * Chooses the response keys of one selection set for subgraphs. A field's own name is its key where that is safe. A
 * scalar that is selected plainly always gets its name, since keys and `@requires` inputs are read from there.
 */
export class ResponseKeys {
  /** For each key that is taken, the client's key that may share it. */
  readonly #taken = new Map<string, string | undefined>();

  constructor(
    private readonly inputNames: ReadonlySet<string>,
    private readonly isFieldName: (name: string) => boolean,
  ) {}

  take(name: string, isPlainScalar: boolean, clientKey: string): string {
    // Two aliases of one field stay two fields, as a mutation field runs once for each.
    const sharer = isPlainScalar ? clientKey : undefined;
    const isFree = !this.#taken.has(name) || (isPlainScalar && this.#taken.get(name) === sharer);

    let key = name;
    if (!isFree || (!isPlainScalar && this.inputNames.has(name)) || name in Object.prototype) {
      let suffix = this.#taken.size;
      do key = `${name.replace(/^__/, '')}_${suffix++}`;
      while (this.#taken.has(key) || this.isFieldName(key) || this.inputNames.has(key));
    }
    this.#taken.set(key, sharer);
    return key;
  }
}
