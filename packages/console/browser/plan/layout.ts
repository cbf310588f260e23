import type { ExplainedStep } from '@braid/registry-client';

export const BOX = { width: 180, height: 58 };
const GAP = { x: 36, y: 14 };

export interface Placed {
  readonly step: ExplainedStep;
  readonly x: number;
  readonly y: number;
}

/** Puts each step one column to the right of the last that it waits for, and level with it if that row is free. */
export function layOut(steps: readonly ExplainedStep[]): { placed: Placed[]; width: number; height: number } {
  const byId = new Map(steps.map((step) => [step.id, step]));
  const cells = new Map<number, { column: number; row: number }>();
  const nextRow: number[] = [];

  function cellOf({ id, needs }: ExplainedStep): { column: number; row: number } {
    const known = cells.get(id);
    if (known) return known;
    const [last] = needs.map((need) => cellOf(byId.get(need)!)).sort((a, b) => b.column - a.column);
    const column = last ? last.column + 1 : 0;
    const cell = { column, row: Math.max(nextRow[column] ?? 0, last?.row ?? 0) };
    nextRow[column] = cell.row + 1;
    cells.set(id, cell);
    return cell;
  }

  const placed = steps.map((step) => {
    const { column, row } = cellOf(step);
    return { step, x: column * (BOX.width + GAP.x), y: row * (BOX.height + GAP.y) };
  });
  return {
    placed,
    width: Math.max(...placed.map(({ x }) => x)) + BOX.width,
    height: Math.max(...placed.map(({ y }) => y)) + BOX.height,
  };
}

export function curveBetween(from: Placed, to: Placed): string {
  const [startX, startY, endY] = [from.x + BOX.width, from.y + BOX.height / 2, to.y + BOX.height / 2];
  const bend = to.x - GAP.x / 2;
  return `M${startX} ${startY}H${to.x - GAP.x}C${bend} ${startY} ${bend} ${endY} ${to.x} ${endY}`;
}
