/** Edits between two words, where swapping neighbours counts as one. */
function distance(a: string, b: string): number {
  const width = b.length + 1;
  const cells: number[] = [];
  const at = (i: number, j: number): number => cells[i * width + j] ?? 0;
  for (let i = 0; i <= a.length; i++) {
    for (let j = 0; j <= b.length; j++) {
      if (i === 0 || j === 0) {
        cells.push(i + j);
        continue;
      }
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const replace = at(i - 1, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1);
      cells.push(Math.min(replace, at(i - 1, j) + 1, at(i, j - 1) + 1, swapped ? at(i - 2, j - 2) + 1 : replace));
    }
  }
  return at(a.length, b.length);
}

/** The name most like a mistyped word. One that begins the word, or that the word begins, is nearly right. */
export function nearest(word: string, names: readonly string[]): string {
  const typed = word.slice(0, 40);
  const score = (name: string): number => {
    const related = Math.min(name.length, typed.length) > 2 && (name.startsWith(typed) || typed.startsWith(name));
    return Math.min(distance(typed, name), related ? 1.5 : Number.POSITIVE_INFINITY);
  };
  return names.reduce((best, name) => (score(name) < score(best) ? name : best));
}
