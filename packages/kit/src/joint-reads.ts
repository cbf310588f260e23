import { setImmediate } from 'node:timers/promises';

type Read<Row> = (keys: string[]) => Promise<readonly Row[]>;

interface Joint {
  readonly keys: Set<string>;
  readonly rows: Promise<Map<string, unknown>>;
}

/** A large read goes alone, so that it cannot take small ones with it past the time limit. */
const MOST_KEYS = 500;

const waiting = new WeakMap<object, Map<string, Joint>>();

/** Lets `jointRead` join the reads on this database handle. */
export function joinReadsOn(db: object): void {
  waiting.set(db, new Map());
}

/**
 * Makes one statement of the reads that requests make under one name in a turn of the event loop. The name must hold
 * all that the rows depend on besides their keys, and rows must not be changed. None joins a statement that has begun,
 * so each sees every write that came before it.
 */
export function jointRead<Row extends { id: string }>(db: object, name: string, read: Read<Row>): Read<Row> {
  const joints = waiting.get(db);
  if (!joints) return read;

  const open = (): Joint => {
    const keys = new Set<string>();
    const rows = setImmediate().then(async () => {
      joints.delete(name);
      return new Map((await read([...keys])).map((row) => [row.id, row]));
    });
    joints.set(name, { keys, rows });
    return { keys, rows };
  };

  return async (keys) => {
    const known = joints.get(name);
    if (keys.length + (known?.keys.size ?? 0) > MOST_KEYS) return await read(keys);
    const joint = known ?? open();
    for (const key of keys) joint.keys.add(key);
    const rows = await joint.rows;
    return keys.map((key) => rows.get(key) as Row | undefined).filter((row) => row !== undefined);
  };
}
