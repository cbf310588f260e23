// The single schema: its types and fields, with no word yet on which subgraph holds what.

/** Few names, so that unrelated types share a name and differ in what it means. */
const LEAF_NAMES = ['name', 'title', 'price', 'weight', 'label', 'note', 'rank', 'state'];
const LINK_NAMES = ['owner', 'item', 'next', 'peer', 'part', 'source'];
const LEAF_TYPES = ['String', 'String', 'String', 'String', 'String', 'Int', 'Size', 'Json'];

/** `sample` gives the values that a field set passes, and `defaults` those that apply when it passes none. */
const ARGUMENTS = [
  {
    sdl: 'unit: String = "m"',
    defaults: { unit: 'm' },
    sample: (random) => ({ unit: random.pick(['m', 'ft', 'yd']) }),
  },
  { sdl: 'count: Int!, filter: Filter', defaults: {}, sample: (random) => ({ count: random.below(3) }) },
];

/** Fields that keys are made of. `identify` gives the value for the object with that index, and never fails. */
const KEY_FIELDS = {
  // Unrelated types have equal ids. Only the members of an entity interface must differ.
  id: { type: 'ID', identify: ({ type, index }) => (type.entityInterface ? `${type.name}-${index}` : `k${index}`) },
  sku: { type: 'String', identify: ({ index }) => `s${index}` },
  tags: { type: 'String', lists: 1, identify: ({ index }) => ['t', `t${index}`] },
  region: { type: 'String', identify: ({ index }) => `r${index % 2}` },
  code: { type: 'Int', identify: ({ index }) => index >> 1 },
  org: { identify: ({ index }, type) => ({ type, index: index % 2 }) },
  ref: { identify: ({ index }, type) => ({ type, index }) },
};

const ID = { name: 'id' };
const KEYS = [
  [ID],
  [{ name: 'sku' }],
  [{ name: 'tags' }],
  [{ name: 'region' }, { name: 'code' }],
  [{ name: 'org', selections: [ID] }, { name: 'code' }],
  [{ name: 'ref', selections: [ID] }],
];

export const isAbstract = (type) => type.kind === 'interface' || type.kind === 'union';
export const possibleTypes = (type) => (isAbstract(type) ? type.members : [type]);

/**
 * A type's `kind` is one of:
 * - `root`: Query or Mutation;
 * - `entity`: an object type with keys;
 * - `value`: an object type that is whole in every subgraph that has it;
 * - `spread`: an object type with no key, whose fields lie in several subgraphs, below one shareable field;
 * - `interface` or `union`. Its first member is in every subgraph that has it, so any of them can return that one.
 *
 * A field has a `type`, which is a leaf's name, or a `target`, which is a type of this schema.
 */
export class Schema {
  types = [];
  #random;

  constructor(random, features) {
    this.#random = random;
    this.query = this.addType('root', 'Query');
    this.mutation = this.addType('root', 'Mutation');
    const values = random.times(1, 2, (index) => this.addType('value', `Value${index}`));
    for (const value of values) this.#addKeyField(value, 'id');
    const entities = random.times(3, 4, (index) => this.addEntity('ABCD'[index]));
    if (random.chance(0.5)) entities.push(...this.#addEntityInterface());
    const interfaces = this.#addAbstractTypes([...entities, ...values], features);

    /** The types that any subgraph may name. One that has an `@interfaceObject` cannot name its members. */
    this.portable = this.types.filter((type) => type.kind !== 'root' && !type.entityInterface);
    const targets = [...this.portable, ...entities];

    for (const type of interfaces) this.#addInterfaceFields(type, features);
    for (const type of values) {
      random.times(1, 2, () => this.addLeaf([type]));
      if (random.chance(0.6)) this.addLink([type], random.pick(this.portable));
    }
    for (const type of entities) {
      random.times(1, 3, () => this.addLeaf([type]));
      random.times(1, 2, () => this.addLink([type], random.pick(targets)));
    }
    for (const target of random.sample(targets, 5)) this.addLink([this.query], target);
    if (this.entityInterface) this.addLink([this.query], this.entityInterface);
    this.addLeaf([this.query]);
    random.times(0, 2, () => this.#addSpread(random.pick([this.query, ...entities]), 2));
    random.times(2, 3, () => this.addLink([this.mutation], random.pick(targets)));
    if (random.chance(0.5)) this.addLeaf([this.mutation]);
    if (random.chance(0.35)) {
      features.add('a field that returns Query');
      this.addLink([random.pick([this.mutation, ...values, ...entities])], this.query, { lists: 0 });
    }
  }

  ofKind(...kinds) {
    return this.types.filter((type) => kinds.includes(type.kind));
  }

  addType(kind, name, properties) {
    const type = { kind, name, fields: new Map(), members: [], keys: [], ...properties };
    this.types.push(type);
    return type;
  }

  addEntity(name, entityInterface) {
    const random = this.#random;
    const targets = {
      org: random.pick(this.ofKind('entity').filter((type) => !type.entityInterface && !type.isScoped)),
      ref: random.pick(this.ofKind('value')),
    };
    const type = this.addType('entity', name, { entityInterface });
    const keys = KEYS.filter(([first]) => first.name !== 'org' || targets.org);
    const first = entityInterface || random.chance(0.6) ? KEYS[0] : random.pick(keys);
    type.keys = [...new Set([first, ...random.sample(keys, random.between(0, 3))])];
    for (const { name } of [ID, ...type.keys.flat()]) this.#addKeyField(type, name, targets[name]);
    return type;
  }

  /** Adds one field to each of the types, under a name that none of them has, and returns the first type's. */
  addLeaf(types, properties) {
    const random = this.#random;
    const leaf = { type: random.pick(LEAF_TYPES), lists: random.chance(0.12) ? 1 : 0 };
    return this.#addField(types, LEAF_NAMES, { ...leaf, ...properties });
  }

  addLink(types, target, properties) {
    const lists = this.#random.pick([0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 2]);
    return this.#addField(types, LINK_NAMES, { target, lists, ...properties });
  }

  #addField(types, names, properties) {
    const random = this.#random;
    let free = [];
    for (let round = 1; free.length === 0; round++) {
      const candidates = names.map((name) => (round > 1 ? name + round : name));
      free = candidates.filter((name) => types.every((type) => !type.fields.has(name)));
    }
    const field = {
      name: random.pick(free),
      nonNull: random.chance(0.2),
      itemsNonNull: random.chance(0.5),
      arguments: random.chance(0.18) ? random.pick(ARGUMENTS) : undefined,
      isInherited: types.length > 1,
      ...properties,
    };
    for (const type of types) type.fields.set(field.name, { ...field, parent: type });
    return types[0].fields.get(field.name);
  }

  #addKeyField(parent, name, target) {
    const field = { name, parent, target, lists: 0, nonNull: true, itemsNonNull: true };
    parent.fields.set(name, { ...field, ...KEY_FIELDS[name] });
  }

  #addEntityInterface() {
    const type = (this.entityInterface = this.addType('interface', 'Item', { keys: [KEYS[0]] }));
    type.members = this.#random.times(2, 3, (index) => this.addEntity(['Book', 'Film', 'Song'][index], type));
    return type.members;
  }

  /** Returns the interfaces, each before any that implements it. */
  #addAbstractTypes(objects, features) {
    const random = this.#random;
    const someOf = (candidates, low, high) => {
      const first = random.pick(candidates.filter((type) => !type.entityInterface));
      return [...new Set([first, ...random.sample(candidates, random.between(low, high))])];
    };
    random.times(0, 2, (index) => this.addType('union', `Union${index}`, { members: someOf(objects, 2, 3) }));
    random.times(1, 2, (index) => {
      const parent = this.addType('interface', `Face${index}`, { members: someOf(objects, 2, 4) });
      if (!random.chance(0.25)) return;
      features.add('an interface that implements an interface');
      parent.child = this.addType('interface', `SubFace${index}`, { members: someOf(parent.members, 1, 2), parent });
    });
    return this.ofKind('interface');
  }

  #addInterfaceFields(type, features) {
    const random = this.#random;
    const holders = [type, ...(type.child ? [type.child] : []), ...type.members];
    if (type === this.entityInterface || random.chance(0.6)) {
      for (const holder of holders) this.#addKeyField(holder, 'id');
      for (const holder of holders) holder.fields.get('id').isInherited = true;
    }
    const fields = random.times(type === this.entityInterface ? 2 : 1, 2, () => this.addLeaf(holders));
    if (random.chance(0.75)) fields.push(this.addLink(holders, random.pick(this.portable)));
    if (type === this.entityInterface) return;

    for (const { name, target, nonNull } of fields) {
      const inherited = random.pick(type.members).fields.get(name);
      if (target && isAbstract(target) && target !== this.entityInterface && random.chance(0.5)) {
        inherited.target = target.members[0];
      } else if (!nonNull && random.chance(0.15)) {
        inherited.nonNull = true;
      } else continue;
      inherited.isCovariant = true;
      features.add('a covariant field type');
    }
  }

  #addSpread(parent, levels) {
    const random = this.#random;
    const type = this.addType('spread', `Spread${this.ofKind('spread').length}`);
    this.addLink([parent], type);
    random.times(2, 3, () => this.addLeaf([type]));
    if (random.chance(0.5)) this.addLink([type], random.pick(this.portable));
    if (levels > 1 && random.chance(0.35)) this.#addSpread(type, levels - 1);
  }
}
