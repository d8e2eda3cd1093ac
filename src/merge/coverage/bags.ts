// Lists in which repeats count.

export function countsOf(items: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

/** Each of `others` takes away one equal item. */
export function without(items: readonly string[], others: readonly string[]): string[] {
  const left = countsOf(others);
  return items.filter((item) => {
    const count = left.get(item) ?? 0;
    left.set(item, count - 1);
    return count <= 0;
  });
}

export function common(items: readonly string[], others: readonly string[]): string[] {
  return without(items, without(items, others));
}

/** How many of the items `others` has, from 0 to 1. */
export function shareIn(items: readonly string[], others: readonly string[]): number {
  return items.length === 0 ? 0 : 1 - without(items, others).length / items.length;
}

/** Whether `others` has the items in their order, with anything in between. */
export function isSubsequence(items: readonly string[], others: readonly string[]): boolean {
  let found = 0;
  for (const other of others) if (other === items[found]) found++;
  return found >= items.length;
}
