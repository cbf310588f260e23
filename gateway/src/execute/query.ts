import { Run } from '../fetch/run.js';
import type { Plan } from '../prepare/plan/step.js';
import type { ObjectShape } from '../shape/shape.js';
import { shapeReply, type Postponed } from '../shape/shaper.js';
import { writeReply } from '../shape/writer.js';
import type { Execution } from './execution.js';
import { resultOf, WrittenOutcome, type Announcement, type Delivery, type Outcome } from './outcome.js';

type Pending = Postponed & { readonly announcement: Announcement };

export async function executeQuery(
  execution: Execution,
  plan: Plan | undefined,
  shape: ObjectShape,
  wantsText = false,
): Promise<Outcome> {
  const run = plan && new Run(plan, execution);
  await run?.fetched();
  const text = wantsText && writeReply(shape, execution.fetched);
  if (text) return new WrittenOutcome(text);

  const shaped = shapeReply(execution, shape, execution.fetched.data);
  if (shaped.postponed.length === 0) return { kind: 'result', result: resultOf(shaped) };

  const deferred = new DeferredParts(execution, run);
  const announced = deferred.announce(shaped.postponed);
  return { kind: 'parts', result: resultOf(shaped), announced, deliveries: deferred.deliveries() };
}

/** The deferred fragments of one reply. Each is delivered when its part of the plan has run, in whatever order. */
class DeferredParts {
  readonly #pending = new Map<string, { fetched: Promise<string>; places: Pending[] }>();
  #count = 0;

  constructor(
    private readonly execution: Execution,
    private readonly run: Run | undefined,
  ) {}

  announce(postponed: readonly Postponed[]): Announcement[] {
    return postponed.map((place) => {
      const { part, label } = place.deferred;
      const announcement = { id: String(this.#count++), path: place.path, label };
      const waiting = this.#pending.get(part) ?? { fetched: this.#fetched(part), places: [] };
      this.#pending.set(part, waiting);
      waiting.places.push({ ...place, announcement });
      return announcement;
    });
  }

  async *deliveries(): AsyncGenerator<Delivery> {
    while (this.#pending.size > 0) {
      const part = await Promise.race([...this.#pending.values()].map(({ fetched }) => fetched));
      const places = this.#pending.get(part)?.places ?? [];
      this.#pending.delete(part);

      const shaped = places.map(({ deferred, object, path, announcement }) => ({
        announcement,
        ...shapeReply(this.execution, deferred.shape, object, path),
      }));
      const announced = this.announce(shaped.flatMap(({ postponed }) => postponed));
      const parts = shaped.map(({ announcement, data, errors }) => ({ ...announcement, data, errors }));
      yield { parts, announced, hasNext: this.#pending.size > 0 };
    }
  }

  #fetched(part: string): Promise<string> {
    const fetched = Promise.resolve(this.run?.fetched(part)).then(() => part);
    // If the client has left, nobody is there to see it fail.
    fetched.catch(() => {});
    return fetched;
  }
}
