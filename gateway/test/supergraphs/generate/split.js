// Which subgraph declares which type and field. Every step keeps each field reachable, so most splits compose.
import { isAbstract, possibleTypes } from './schema.js';

/**
 * A subgraph's `types` maps a type of the schema to its declaration there. A declaration's `fields` maps a name to
 * what the subgraph says of that field: `external`, `requires`, `provides`, `override` and so on.
 */
export class Split {
  #random;
  /** For each entity, the keys that some subgraph resolves so far. */
  #resolvedKeys = new Map();

  constructor(schema, random) {
    this.schema = schema;
    this.#random = random;
    const federation1Share = random.pick([0, 0, 0, 0.5, 0.8]);
    this.subgraphs = random.times(2, 5, (index) => ({
      name: 'abcde'[index],
      isFederation1: random.chance(federation1Share),
      hasInterfaceObject: false,
      types: new Map(),
    }));

    if (schema.entityInterface) this.#placeEntityInterface(schema.entityInterface);
    for (const type of schema.types.filter(isAbstract)) this.#placeAbstractType(type);
    this.completeImplementations();
    for (const type of schema.ofKind('root', 'entity')) this.placeFields(type);
    for (const subgraph of this.subgraphs) {
      if (subgraph.types.has(schema.query) && subgraph.types.get(schema.query).fields.size > 0) continue;
      const candidates = [...subgraph.types.keys()].filter((type) => schema.portable.includes(type));
      this.place(subgraph, schema.addLink([schema.query], random.pick(candidates) ?? random.pick(schema.portable)));
    }
    this.completeImplementations();
  }

  canDeclare(subgraph, type) {
    return !(type?.entityInterface && subgraph.hasInterfaceObject);
  }

  /** The subgraphs that could hold the field. */
  candidatesFor({ parent, target }) {
    return this.subgraphs.filter((subgraph) => this.canDeclare(subgraph, parent) && this.canDeclare(subgraph, target));
  }

  /** What a subgraph says of a field of an object type, be it on that type or on an `@interfaceObject`. */
  placementIn(subgraph, { parent, name }) {
    const type = subgraph.hasInterfaceObject ? (parent.entityInterface ?? parent) : parent;
    return subgraph.types.get(type)?.fields.get(name);
  }

  /** The subgraphs that have the field and do not mark it `@external`. */
  ownersOf(field) {
    return this.subgraphs.filter((subgraph) => this.placementIn(subgraph, field)?.external === false);
  }

  /** Leaves a field that is already there as it is. */
  place(subgraph, field, properties) {
    const { fields } = this.declare(subgraph, field.parent);
    if (!fields.has(field.name)) {
      fields.set(field.name, { field, external: false, ...properties });
      if (field.target) this.declare(subgraph, field.target);
    }
    return fields.get(field.name);
  }

  placeFields(type) {
    const random = this.#random;
    for (const field of type.fields.values()) {
      const candidates = this.candidatesFor(field);
      if (field.target?.kind === 'spread') {
        this.#spread(field, random.sample(candidates, random.between(2, 3)));
        continue;
      }
      if (this.ownersOf(field).length === 0) this.place(random.pick(candidates), field);
      if (random.chance(type.kind === 'root' ? 0.35 : 0.2)) this.place(random.pick(candidates), field);
    }
  }

  declare(subgraph, type) {
    if (subgraph.types.has(type)) return subgraph.types.get(type);
    const declaration = { type, keys: [], fields: new Map(), members: new Set(), contexts: [] };
    subgraph.types.set(type, declaration);

    if (type.kind === 'entity') this.#chooseKeys(subgraph, declaration);
    else if (type.kind === 'value') for (const field of type.fields.values()) this.place(subgraph, field);
    else if (type === this.schema.entityInterface && subgraph.hasInterfaceObject) {
      declaration.isInterfaceObject = true;
      this.#addKey(subgraph, declaration, type.keys[0]);
    } else if (isAbstract(type)) this.#chooseMembers(subgraph, declaration);
    return declaration;
  }

  addMember(subgraph, type, member) {
    this.declare(subgraph, type).members.add(member);
    this.declare(subgraph, member);
  }

  /** Gives each type the fields and the parent of every interface that it implements in that subgraph. */
  completeImplementations() {
    const size = () =>
      this.subgraphs
        .flatMap(({ types }) => [...types.values()])
        .reduce((sum, { fields, members }) => sum + 1 + fields.size + members.size, 0);
    for (let before; before !== (before = size());) {
      for (const subgraph of this.subgraphs) {
        for (const { type, fields, members, implementsParent } of subgraph.types.values()) {
          if (implementsParent) {
            for (const member of members) this.addMember(subgraph, type.parent, member);
            for (const name of subgraph.types.get(type.parent).fields.keys())
              this.place(subgraph, type.fields.get(name));
          }
          for (const member of members) for (const name of fields.keys()) this.place(subgraph, member.fields.get(name));
        }
      }
    }
  }

  /** The object types that a subgraph can return for a type. */
  runtimeTypesIn(subgraph, type) {
    const { members, isInterfaceObject } = subgraph.types.get(type);
    return isAbstract(type) && !isInterfaceObject ? [...members] : possibleTypes(type);
  }

  /**
   * A subgraph takes a key that another resolves, or two of them joined, and may bring in one more. One that brings in
   * a key is a bridge, which a plan may have to pass through.
   */
  #chooseKeys(subgraph, declaration) {
    const random = this.#random;
    const { type } = declaration;
    if (!this.#resolvedKeys.has(type)) this.#resolvedKeys.set(type, []);
    const resolved = this.#resolvedKeys.get(type);

    let first = (random.chance(0.5) ? resolved.at(-1) : random.pick(resolved)) ?? type.keys[0];
    if (resolved.length > 1 && random.chance(0.15)) {
      const joined = random.sample(resolved, 2).flat();
      first = joined.filter(({ name }, at) => joined.findIndex((other) => other.name === name) === at);
    }
    const keys = new Set([first, ...random.sample(type.keys, random.chance(0.55) ? 1 : 0)]);
    for (const key of keys) {
      const isNew = type.keys.includes(key) && !resolved.includes(key);
      if (isNew) resolved.push(key);
      declaration.isBridge ||= isNew;
      const resolvable = isNew || key === first || subgraph.isFederation1 || random.chance(0.75);
      declaration.keys.push({ selections: key, resolvable });
    }
    for (const key of keys) this.#placeKeyFields(subgraph, type, key);
  }

  #addKey(subgraph, declaration, selections) {
    declaration.keys = declaration.keys.filter((key) => key.selections !== selections);
    declaration.keys.push({ selections, resolvable: true });
    this.#placeKeyFields(subgraph, declaration.type, selections);
  }

  #placeKeyFields(subgraph, type, key) {
    for (const { name, selections } of key) {
      const field = type.fields.get(name);
      Object.assign(this.place(subgraph, field), { external: false, isKey: true });
      if (selections) this.#placeKeyFields(subgraph, field.target, selections);
    }
  }

  #chooseMembers(subgraph, declaration) {
    const random = this.#random;
    const { type } = declaration;
    const hasKey = type.keys.length > 0 && !subgraph.isFederation1 && (!this.#hasKeyedInterface || random.chance(0.5));
    this.#hasKeyedInterface ||= hasKey;

    for (const member of type.members) {
      const isWanted = hasKey || member === type.members[0] || random.chance(0.7);
      if (isWanted && this.canDeclare(subgraph, member)) this.addMember(subgraph, type, member);
    }
    if (hasKey) {
      for (const each of [type, ...type.members]) {
        subgraph.types.get(each).isBridge = true;
        this.#addKey(subgraph, subgraph.types.get(each), type.keys[0]);
      }
    } else if (type.kind === 'interface') {
      const leaves = [...type.fields.values()].filter(({ target, requires }) => !target && !requires);
      this.place(subgraph, random.chance(0.6) ? leaves[0] : random.pick(leaves));
    }
    if (type.parent && random.chance(0.6)) this.#implementParent(subgraph, type);
  }

  #hasKeyedInterface = false;

  #implementParent(subgraph, type) {
    this.declare(subgraph, type).implementsParent = true;
    this.declare(subgraph, type.parent);
  }

  #placeEntityInterface(type) {
    const random = this.#random;
    const [home, ...others] = random.sample(this.subgraphs, random.pick([2, 2, 2, 3]));
    for (const subgraph of [home, ...others]) subgraph.isFederation1 = false;
    for (const subgraph of others) subgraph.hasInterfaceObject = true;
    for (const subgraph of [home, ...others]) this.declare(subgraph, type);
    for (const field of type.fields.values()) if (random.chance(0.5)) this.place(random.pick(others), field);
  }

  /** Each member and each field is in some subgraph's version of the type, and no subgraph need have them all. */
  #placeAbstractType(type) {
    const random = this.#random;
    const homes = random.sample(this.subgraphs, 2);
    const has = (holds) => this.subgraphs.some(({ types }) => types.has(type) && holds(types.get(type)));
    for (const member of type.members) {
      if (has(({ members }) => members.has(member))) continue;
      const candidates = [...homes, ...this.subgraphs].filter((subgraph) => this.canDeclare(subgraph, member));
      this.addMember(candidates[0], type, member);
    }
    for (const field of type.fields.values()) {
      if (!has(({ fields }) => fields.has(field.name)) || random.chance(0.2)) this.place(random.pick(homes), field);
    }
    if (type.parent) this.#implementParent(homes[0], type);
  }

  /** Every one of the subgraphs has the parent field, and some of the fields below it. */
  #spread(parent, subgraphs) {
    const random = this.#random;
    const fields = [...parent.target.fields.values()];
    for (const subgraph of subgraphs) this.place(subgraph, parent);
    fields.forEach((field, at) => {
      if (field.target?.kind === 'spread') this.#spread(field, random.sample(subgraphs, 2));
      else this.place(subgraphs[at % subgraphs.length], field);
    });
    for (const subgraph of subgraphs) {
      const isEmpty = subgraph.types.get(parent.target).fields.size === 0;
      if (isEmpty || random.chance(0.2)) this.place(subgraph, fields[0]);
    }
  }
}
