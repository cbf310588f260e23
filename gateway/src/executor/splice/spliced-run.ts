import { isUtf8 } from 'node:buffer';
import type { EntityCache } from '../../cache/entity-cache.js';
import { encodeJson, stringifyJson, type EncodedJson } from '../../json.js';
import type { Plan, Step } from '../../planner/plan.js';
import { cachedFetch } from '../cached-fetch.js';
import { fetchFromSubgraph, type FetchContext, type Result, type Scan } from '../fetch.js';
import { Handover, type SentFetch } from '../handover.js';
import { bodyOf, listKey, type EntityList } from '../request-body.js';
import { labelPattern, sticky } from './patterns.js';
import { Scanner } from './scanner.js';
import { ENTITY, ROW_SLOTS, SLOT, Tape, UNEXPECTED, type Join, type Layout, type Template } from './tape.js';
import { TextIndex } from './text-index.js';
import { writeRow, writeTemplate } from './writer.js';

/** One entity of a response, and the address of the slots that it is read into for one join. */
interface Reading {
  readonly index: number;
  readonly join: Join;
  readonly slots: number;
}

interface SplicedList extends EntityList {
  /** How many distinct entities it has. */
  length: number;
  readonly readings: Reading[];
}

interface SplicedFetch extends SentFetch {
  readonly steps: Step[];
  readonly lists: SplicedList[];
  /** Set once the scanner has been given the response. */
  isScanned: boolean;
}

const [LIST_END, OBJECT_END] = [/\]/y, /\}/y];
const COMMA = 0x2c;
const NO_CONTEXT: readonly string[] = [];
const listStarts: RegExp[] = [];

/**
 * The fast path: it runs a plan on the text of the responses. It sends the same requests as `PlanRun` does, so that it
 * can hand them over as soon as one response is not as expected. docs/executor.md explains it.
 */
export class SplicedRun {
  readonly #tape: Tape;
  readonly #scanner: Scanner;
  readonly #root: number;
  readonly #texts: TextIndex;
  readonly #cache: EntityCache | undefined;
  /** For each step, how many of the steps that it needs are still to end. */
  readonly #waitingFor: number[];
  readonly #sent: SplicedFetch[] = [];
  #running = 0;
  #arrivals = 0;
  #handover: Handover | undefined = undefined;

  /** `done` gets the UTF-8 bytes of `data` as a Latin-1 string, or else the fetches for the general path to go on from. */
  constructor(
    private readonly plan: Plan,
    layouts: readonly Layout[],
    private readonly context: FetchContext,
    private readonly done: (data: string | Handover) => void,
    private readonly fail: (error: unknown) => void,
  ) {
    const root = layouts[0] as Layout;
    this.#tape = Tape.take(layouts);
    this.#texts = new TextIndex(this.#tape);
    this.#cache = context.mustBeFresh ? undefined : context.cache;
    this.#scanner = new Scanner(this.#tape, this.#texts);
    this.#root = this.#scanner.awaitJoins(root, this.#tape.addRow(root));
    this.#waitingFor = plan.steps.map(({ needs }) => needs.length);
    this.#advance(plan.steps.filter(({ needs }) => needs.length === 0));
  }

  /** Sends the fetches of the steps that are ready, or writes the response if none is left. */
  #advance(ready: Step[]): void {
    let fetches: SplicedFetch[];
    try {
      fetches = this.#fetchesFor(ready);
      if ((this.#running += fetches.length) === 0) return this.#finish(this.#write());
    } catch {
      return this.#handOver();
    }
    // A fetch can fail before it returns, and the handover must then know of them all.
    this.#sent.push(...fetches);
    const { context, plan } = this;
    const cache = this.#cache;
    for (const fetch of fetches) {
      const receive = (result: Result): void => this.#receive(fetch, result);
      if (cache) {
        cachedFetch(cache, context, plan, fetch).then(receive, this.fail);
      } else {
        const body = bodyOf(plan, fetch, context.variables);
        fetchFromSubgraph(context, fetch.steps, body, receive, undefined, (json) => this.#scanBytes(fetch, json));
      }
    }
  }

  #fetchesFor(ready: Step[]): SplicedFetch[] {
    const fetches: SplicedFetch[] = [];
    // A step with nothing to fetch ends at once, and the steps that this frees join the loop.
    for (const step of ready) {
      const rows = this.#scanner.rowsByStep[step.index];
      if (!rows) {
        this.#end(step, ready);
        continue;
      }
      const { representations, subgraph } = step;
      let fetch = representations && fetches.find(({ steps, lists }) => lists[0] && steps[0]?.subgraph === subgraph);
      if (!fetch) fetches.push((fetch = { steps: [], lists: [], arrival: undefined, isScanned: false }));
      fetch.steps.push(step);
      if (representations) this.#addEntities(fetch.lists, step, rows);
    }
    return fetches;
  }

  /** Adds each distinct entity to the step's list. Rows of one entity share its slots, and so all that is written of it. */
  #addEntities(lists: SplicedList[], step: Step, rows: readonly number[]): void {
    let list = lists.find((each) => each.step.selectionSet === step.selectionSet);
    if (!list) lists.push((list = { step, representations: [], contextValues: NO_CONTEXT, length: 0, readings: [] }));
    const { representations, readings } = list;
    const tape = this.#tape;
    // The groups from 0 up are the layouts'.
    const group = -1 - list.step.index;
    const known: Reading[] = [];
    const listStart = tape.end;
    for (const row of rows) {
      const join = joinOf(tape.layoutOf(row), step);
      const start = tape.end;
      writeTemplate(tape, join.representation as Template, row);
      const index = this.#texts.firstOf(group, start, tape.end, list.length);
      if (index < list.length) {
        tape.end = start;
      } else {
        list.length++;
        if (this.#cache) representations.push(tape.bytes.toString('utf8', start, tape.end));
        tape.appendByte(COMMA);
      }
      let reading = known[index];
      if (reading?.join !== join)
        readings.push((known[index] = reading = { index, join, slots: tape.allocate(join.slotCount * SLOT) }));
      tape.set(row + ROW_SLOTS + join.slot * SLOT, ENTITY, reading.slots);
    }
    // Only a cache needs the representations one by one.
    if (!this.#cache && tape.end > listStart)
      representations.push(tape.bytes.toString('utf8', listStart, tape.end - 1));
  }

  #write(): string {
    const tape = this.#tape;
    const start = tape.end;
    writeRow(tape, this.#root);
    return tape.bytes.toString('latin1', start, tape.end);
  }

  /** Gives undefined if the response must be parsed. */
  #scanBytes(fetch: SplicedFetch, json: Buffer): ReturnType<Scan> {
    fetch.isScanned = true;
    if (this.#handover || !isUtf8(json)) return undefined;
    return this.#scan(fetch, json.toString('latin1') as EncodedJson);
  }

  #scan(fetch: SplicedFetch, unparsed: EncodedJson): ReturnType<Scan> {
    const tape = this.#tape;
    const scanner = this.#scanner;
    try {
      scanner.open(unparsed);
      if (fetch.lists.length === 0) {
        const { slot, segments, slotCount } = joinOf(tape.layoutOf(this.#root), fetch.steps[0] as Step);
        const slots = tape.allocate(slotCount * SLOT);
        tape.set(this.#root + ROW_SLOTS + slot * SLOT, ENTITY, slots);
        scanner.readFields(segments, slots);
      } else {
        fetch.lists.forEach((list, at) => this.#scanList(list, at));
        scanner.expect(OBJECT_END);
      }
      return { extensions: scanner.close(), unparsed };
    } catch {
      return undefined;
    }
  }

  /** An entity's first reading comes in the order of the list. One that another join wants too is then read again. */
  #scanList({ readings }: SplicedList, at: number): void {
    const scanner = this.#scanner;
    scanner.expect((listStarts[at] ??= sticky(`${labelPattern(listKey(at), at === 0)}\\[`)));
    const starts: number[] = [];
    for (const { index, join, slots } of readings) {
      const end = scanner.at;
      const isFirstReading = index === starts.length;
      if (isFirstReading && index > 0) scanner.expectComma();
      scanner.at = starts[index] ??= scanner.at;
      scanner.readFields(join.segments, slots);
      if (!isFirstReading) scanner.at = end;
    }
    scanner.expect(LIST_END);
  }

  #receive(fetch: SplicedFetch, result: Result): void {
    fetch.arrival = { result, order: this.#arrivals++ };
    if (this.#handover) return this.#handover.deliver();
    if (!(fetch.isScanned ? result.unparsed : this.#scanCached(fetch, result))) return this.#handOver();

    this.#running--;
    const ready: Step[] = [];
    for (const step of fetch.steps) this.#end(step, ready);
    // This runs in the HTTP client's callback, perhaps for several requests, so nothing may be thrown into it.
    try {
      this.#advance(ready);
    } catch (error) {
      this.fail(error);
    }
  }

  /** Objects from a data source may not be JSON, so they are left to the projector. */
  #scanCached(fetch: SplicedFetch, { unparsed, data, errors }: Result): boolean {
    if (errors.length > 0 || (unparsed === undefined && this.context.dataSources)) return false;
    return this.#scan(fetch, unparsed ?? encodeJson(stringifyJson({ data }))) !== undefined;
  }

  #end(step: Step, ready: Step[]): void {
    for (const next of step.neededBy) if (--(this.#waitingFor[next.index] as number) === 0) ready.push(next);
  }

  #handOver(): void {
    this.#finish(
      (this.#handover = new Handover(this.#sent, (fetch) => bodyOf(this.plan, fetch, this.context.variables))),
    );
  }

  #finish(result: string | Handover): void {
    this.#tape.release();
    this.done(result);
  }
}

function joinOf({ joins }: Layout, step: Step): Join {
  for (const join of joins) if (join.step === step) return join;
  throw UNEXPECTED;
}
