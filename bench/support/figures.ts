import { createHash } from "node:crypto";

export interface Spread {
  median: number;
  p99: number;
  max: number;
}

/** By nearest rank, so it is always one of the values. NaN when there are none. */
export function percentile(values: number[], percent: number): number {
  const rank = Math.ceil((values.length * percent) / 100);
  return values.toSorted((a, b) => a - b)[rank - 1] ?? Number.NaN;
}

export function median(values: number[]): number {
  return percentile(values, 50);
}

export function spreadOf(values: number[]): Spread {
  return { median: median(values), p99: percentile(values, 99), max: percentile(values, 100) };
}

export function share(part: number, whole: number): string {
  return whole === 0 ? "none" : `${part} of ${whole} (${((100 * part) / whole).toFixed(1)}%)`;
}

/** In an order that depends on the seed and the keys alone. */
export function shuffled<T>(items: T[], seed: number, keyOf: (item: T) => string): T[] {
  return items
    .map((item) => ({
      item,
      rank: createHash("sha1")
        .update(`${seed} ${keyOf(item)}`)
        .digest(),
    }))
    .sort((a, b) => a.rank.compare(b.rank))
    .map(({ item }) => item);
}

/** The first column is set left, and the others right. */
export function columns(rows: (string | number)[][]): string[] {
  const cells = rows.map((row) => row.map((cell) => (Number.isNaN(cell) ? "-" : String(cell))));
  const widthOf = (index: number): number =>
    Math.max(...cells.map((row) => row[index]?.length ?? 0));
  return cells.map((row) =>
    row
      .map((cell, index) => (index === 0 ? cell.padEnd(widthOf(0)) : cell.padStart(widthOf(index))))
      .join("  "),
  );
}

export function milliseconds(value: number): string {
  return `${Math.round(value)} ms`;
}

/** Of a million bytes. */
export function megabytes(bytes: number, digits = 0): string {
  return `${(bytes / 1e6).toFixed(digits)} MB`;
}

export function times(ratio: number): string {
  return `${ratio.toFixed(2)} times`;
}
