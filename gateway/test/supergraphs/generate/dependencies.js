// @requires, @provides and @context: the directives by which one subgraph selects what another owns.
import { isAbstract, possibleTypes } from './schema.js';

/** A field of an interface stands for that field of each member. */
const implementationsOf = ({ parent, name }) => possibleTypes(parent).map((type) => type.fields.get(name));

/** Every field of an object type that a field set selects, at any depth. */
export function fieldsSelectedBy(type, selections) {
  return selections.flatMap((selection) => {
    if (selection.on) return fieldsSelectedBy(selection.on, selection.selections);
    if (selection.name === '__typename') return [];
    const field = type.fields.get(selection.name);
    const below = selection.selections ? fieldsSelectedBy(field.target, selection.selections) : [];
    return [...implementationsOf(field), ...below];
  });
}

/** A field set is a list of `{ name, arguments, selections }` and `{ on, selections }`. */
export class Dependencies {
  #split;
  #schema;
  #random;
  #features;

  constructor(split, random, features) {
    this.#split = split;
    this.#schema = split.schema;
    this.#random = random;
    this.#features = features;
  }

  /** A new field can require only older ones, so there is no cycle. */
  addRequires() {
    const random = this.#random;
    const { subgraphs } = this.#split;
    const { entityInterface } = this.#schema;
    const entities = this.#schema.ofKind('entity');
    const busy = random.sample(entities, 2);
    const interfaces = this.#schema
      .ofKind('interface')
      .filter((type) => !type.child && type !== entityInterface && type.members.every(({ kind }) => kind === 'entity'));

    random.times(2, 9, () => {
      if (entityInterface && random.chance(0.2)) {
        const subgraph = random.pick(subgraphs.filter(({ hasInterfaceObject }) => hasInterfaceObject));
        if (this.#addRequiringField(subgraph, entityInterface)) this.#features.add('@requires on an @interfaceObject');
      } else if (interfaces.length > 0 && random.chance(0.12)) {
        this.#addRequiringInterfaceField(random.pick(interfaces));
      } else {
        const type = random.pick(random.chance(0.6) ? busy : entities);
        this.#addRequiringField(random.pick(this.#split.candidatesFor({ parent: type })), type);
      }
      this.#split.completeImplementations();
    });
  }

  addProvides() {
    const random = this.#random;
    random.times(1, 7, () => {
      const subgraph = random.pick(this.#split.subgraphs);
      const placements = [...subgraph.types.values()]
        .filter(({ type, isInterfaceObject }) => isInterfaceObject || !isAbstract(type))
        .flatMap(({ fields }) => [...fields.values()])
        .filter(({ field, external, provides }) => field.target && !external && !provides && !field.isOverridden);
      const placement = random.pick(placements.filter(({ field }) => field.target.kind !== 'root'));
      if (!placement) return;
      const selections = this.#select(subgraph, placement.field.target, { isProvides: true, levels: 3 });
      this.#split.completeImplementations();
      if (selections.length === 0) return;

      placement.provides = selections;
      for (const field of fieldsSelectedBy(placement.field.target, selections)) {
        field.isProvided = true;
        const provided = this.#split.placementIn(subgraph, field);
        if (provided) provided.isProvided = true;
      }
      this.#noteShape('@provides', selections);
    });
  }

  /** Composition wants a context above every path to its user, so the user is a new entity below the context's types. */
  addScopedEntity(index) {
    const random = this.#random;
    const schema = this.#schema;
    const split = this.#split;
    const abstract = schema.types.filter(isAbstract);
    const holder = random.pick(
      random.chance(0.5) ? abstract : schema.ofKind('entity').filter((type) => !type.isScoped),
    );
    const ancestors = possibleTypes(holder);
    const canHold = (subgraph) =>
      !subgraph.isFederation1 && ancestors.every((type) => split.canDeclare(subgraph, type));
    const subgraph = random.pick(split.subgraphs.filter(canHold));
    const parents = ancestors.filter(({ kind }) => kind === 'entity');
    if (!subgraph || parents.length === 0) return undefined;

    const type = Object.assign(schema.addEntity(`Scoped${index}`), { isScoped: true });
    schema.addLeaf([type]);
    schema.addLink([type], type);
    schema.addLink([type], holder);
    split.placeFields(type);
    for (const parent of parents) {
      const link = schema.addLink([parent], type);
      split.place(random.chance(0.5) ? subgraph : random.pick(split.candidatesFor(link)), link);
    }
    const entry = schema.addLink([schema.query], holder);
    split.place(random.pick(split.candidatesFor(entry)), entry);
    if (isAbstract(holder)) for (const member of ancestors) split.addMember(subgraph, holder, member);
    split.declare(subgraph, holder).contexts.push(`scope${index}`);
    split.completeImplementations();
    return { name: `scope${index}`, subgraph, holder, type };
  }

  addContextFields({ name, subgraph, holder, type }) {
    const random = this.#random;
    random.times(1, 2, () => {
      const contexts = random.times(1, 2, (index) => ({
        argument: `from${index}`,
        name,
        ...this.#selectContextValue(subgraph, holder),
      }));
      const requires = random.chance(0.25) ? this.#select(subgraph, type, { levels: 2 }) : [];
      const field = this.#schema.addLeaf([type], { type: 'String', lists: 0, contexts });
      const placement = this.#split.place(subgraph, field);
      if (requires.length > 0) {
        field.requires = placement.requires = requires;
        this.#features.add('@fromContext with @requires');
      }
      this.#split.completeImplementations();
    });
    this.#features
      .add('@context')
      .add(`@context on ${holder.kind === 'entity' ? 'an object' : `an abstract type: ${holder.kind}`}`);
  }

  #addRequiringField(subgraph, type) {
    const random = this.#random;
    const split = this.#split;
    const requires = this.#select(subgraph, type, { levels: 3 });
    if (requires.length === 0) return false;

    const holders = isAbstract(type) ? [type, ...type.members] : [type];
    const field = random.chance(0.25)
      ? this.#schema.addLink(holders, random.pick(this.#schema.portable), { requires })
      : this.#schema.addLeaf(holders, { type: 'String', requires });
    split.place(subgraph, field, { requires });
    this.#noteRequires(subgraph, type, requires);

    const other = random.pick(split.candidatesFor(field));
    if (other !== subgraph && !isAbstract(type) && random.chance(0.15)) {
      split.declare(other, type);
      const inputs = requires.map(({ name }) => type.fields.get(name));
      const needsAll = inputs.every((input) => !input.target && split.placementIn(other, input)?.external !== false);
      if (needsAll) for (const input of inputs) split.place(other, input, { external: true });
      split.place(other, field, { requires: needsAll ? requires : undefined });
      this.#features.add('@requires on a shareable field');
    }
    return true;
  }

  /** Each member works the field out from inputs of its own. */
  #addRequiringInterfaceField(type) {
    const split = this.#split;
    const home = this.#random.pick(split.subgraphs.filter(({ types }) => types.has(type)));
    const inputs = type.members.map((member) => {
      const isHere = home.types.get(type).members.has(member);
      const subgraph = isHere ? home : this.#random.pick(split.candidatesFor({ parent: member }));
      const requires = this.#select(subgraph, member, { levels: 2 });
      return { member, subgraph, requires: requires.length > 0 ? requires : undefined };
    });
    const { name } = this.#schema.addLeaf([type, ...type.members], { type: 'String', isLate: true });
    for (const { member, subgraph, requires } of inputs) {
      split.place(subgraph, Object.assign(member.fields.get(name), { requires }), { requires });
      if (requires) this.#features.add('@requires on a field of an interface');
    }
    split.place(home, type.fields.get(name));
  }

  /**
   * Makes a field set, and declares what it names. Composition wants each leaf to be external or below an external
   * field, so the result is empty when the subgraph already has everything.
   */
  #select(subgraph, type, options) {
    const random = this.#random;
    const split = this.#split;
    const { isProvides, isBelowExternal, levels } = options;
    const declaration = split.declare(subgraph, type);
    if (isAbstract(type) && !declaration.isInterfaceObject) return this.#selectAbstract(subgraph, declaration, options);

    const usable = [...type.fields.values()].filter((field) => {
      const placement = declaration.fields.get(field.name);
      if (field.contexts || field.target?.kind === 'root' || !split.canDeclare(subgraph, field.target)) return false;
      if (placement?.override || placement?.isOverridden) return false;
      if (isProvides && (field.arguments || implementationsOf(field).some((each) => each.isOverridden))) return false;
      return field.target ? levels > 1 : isBelowExternal || placement?.external !== false;
    });
    const chained = usable.filter(({ requires }) => requires);
    const chosen = new Set([
      ...random.sample(chained, !isProvides && random.chance(0.6) ? 1 : 0),
      ...random.sample(usable, random.between(1, 2)),
    ]);
    const selections = [...chosen].flatMap((field) => {
      const { external } = split.place(subgraph, field, { external: true });
      const selection = { name: field.name, arguments: field.arguments?.sample(random) };
      if (!field.target) return isBelowExternal || external ? selection : [];
      const below = { isProvides, isBelowExternal: isBelowExternal || external, levels: levels - 1 };
      selection.selections = this.#select(subgraph, field.target, below);
      return selection.selections.length > 0 ? selection : [];
    });
    return selections.length === 0 && isBelowExternal ? [{ name: '__typename' }] : selections;
  }

  #selectAbstract(subgraph, { type, fields, members }, options) {
    const random = this.#random;
    const selections = random.sample([...members], 2).flatMap((on) => {
      const below = this.#select(subgraph, on, options);
      return below.length > 0 ? { on, selections: below } : [];
    });
    const common = [...fields.values()]
      .map(({ field }) => field)
      .filter((field) => !field.target && !field.arguments)
      .filter((field) => implementationsOf(field).every(({ isOverridden }) => !isOverridden));
    // The subgraph must know every member, or the field set would mean one thing to it and another to the supergraph.
    if (options.isBelowExternal && members.size === type.members.length && common.length > 0 && random.chance(0.6)) {
      selections.unshift({ name: random.pick(common).name });
    }
    return selections;
  }

  /** `paths` has, for each object type that sets the context, the fields that lead from it to the value. */
  #selectContextValue(subgraph, holder) {
    const isUsable = (field) => !field.arguments && implementationsOf(field).every((each) => !each.isOverridden);
    const isText = (field) => field.type === 'String' && field.lists === 0;

    if (holder.kind === 'interface' && this.#random.chance(0.7)) {
      const declared = [...subgraph.types.get(holder).fields.values()].map(({ field }) => field);
      const field = this.#random.pick(declared.filter((each) => !each.target && isUsable(each)));
      if (field) {
        const paths = new Map(holder.members.map((member) => [member, [member.fields.get(field.name)]]));
        return { paths, selections: [{ name: field.name }], type: field.type, lists: field.lists };
      }
    }

    const nest = ([{ name }, ...rest]) => [{ name, selections: rest.length > 0 ? nest(rest) : undefined }];
    if (!isAbstract(holder)) {
      const path = this.#contextPath(subgraph, holder, isUsable);
      const lists = path.reduce((sum, field) => sum + field.lists, 0);
      return { paths: new Map([[holder, path]]), selections: nest(path), type: path.at(-1).type, lists };
    }
    // The members must agree on the type of the value.
    const fits = (field) => isUsable(field) && (field.target ? field.lists === 0 : isText(field));
    const paths = new Map(holder.members.map((member) => [member, this.#contextPath(subgraph, member, fits)]));
    const selections = [...paths].map(([on, path]) => ({ on, selections: nest(path) }));
    return { paths, selections, type: 'String', lists: 0 };
  }

  #contextPath(subgraph, type, fits, levels = 3) {
    const random = this.#random;
    const split = this.#split;
    const fields = [...type.fields.values()].filter((field) => fits(field) && !field.contexts);
    const links = fields.filter(({ target }) => ['entity', 'value'].includes(target?.kind));
    const link = random.pick(links.filter(({ target }) => split.canDeclare(subgraph, target)));
    if (link && levels > 1 && random.chance(0.4)) {
      this.#features.add('@fromContext with a nested selection');
      split.place(subgraph, link, { external: true });
      return [link, ...this.#contextPath(subgraph, link.target, fits, levels - 1)];
    }

    let leaf = random.pick(fields.filter(({ target }) => !target));
    if (!leaf) {
      leaf = this.#schema.addLeaf([type], { type: 'String', lists: 0, arguments: undefined });
      const owners = type.kind === 'value' ? split.subgraphs.filter(({ types }) => types.has(type)) : [subgraph];
      for (const owner of owners) split.place(owner, leaf);
    }
    if (split.place(subgraph, leaf, { external: true }).external)
      this.#features.add('@fromContext of an external field');
    return [leaf];
  }

  #noteRequires(subgraph, type, selections) {
    this.#noteShape('@requires', selections);
    for (const input of fieldsSelectedBy(type, selections)) {
      if (input.arguments) this.#features.add('@requires with arguments');
      if (!input.requires) continue;
      this.#features.add('@requires, chained');
      const returns = fieldsSelectedBy(input.parent, input.requires).some(
        (earlier) => !earlier.identify && this.#split.ownersOf(earlier).includes(subgraph),
      );
      if (returns) this.#features.add('@requires, back and forth');
    }
  }

  #noteShape(directive, selections) {
    this.#features.add(directive);
    for (const selection of selections.filter((each) => each.selections)) {
      this.#features.add(selection.on ? `${directive} with fragments` : `${directive}, nested`);
      this.#noteShape(directive, selection.selections);
    }
  }
}
