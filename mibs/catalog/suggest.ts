/** A shorter word is one slip from the start of too many names. */
const MIN_PREFIX = 8;
const MAX_SUGGESTIONS = 3;

/** The names that a mistyped one most likely meant, best first. */
export function suggest(typed: string, names: Iterable<string>): string[] {
  const wanted = typed.toLowerCase();
  const allowance = Math.min(4, Math.ceil(wanted.length / 4));
  const scored: { name: string; score: number }[] = [];
  for (const name of names) {
    const candidate = name.toLowerCase();
    const surplus = candidate.length - wanted.length;
    const edits = Math.abs(surplus) <= allowance ? editDistance(wanted, candidate) : Infinity;
    if (edits <= allowance) scored.push({ name, score: edits });
    else if (wanted.length >= 4 && candidate.includes(wanted)) scored.push({ name, score: allowance + surplus / 100 });
    else if (wanted.length >= MIN_PREFIX && surplus > 0 && startsNearly(candidate, wanted)) {
      scored.push({ name, score: allowance + 2 + surplus / 100 });
    }
  }
  scored.sort((a, b) => a.score - b.score);
  const close = scored.filter(({ score }) => score < scored[0].score + 1);
  return close.slice(0, MAX_SUGGESTIONS).map(({ name }) => name);
}

function startsNearly(candidate: string, start: string): boolean {
  if (candidate[0] !== start[0]) return false;
  return [-1, 0, 1].some((more) => editDistance(start, candidate.slice(0, start.length + more)) <= 1);
}

/** Insertions, deletions, substitutions and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  let [older, previous, row] = [0, 1, 2].map(() => new Uint16Array(b.length + 1));
  for (let j = 0; j <= b.length; j++) previous[j] = j;
  for (let i = 1; i <= a.length; i++) {
    row[0] = i;
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], older[j - 2] + 1);
    }
    const spare = older;
    older = previous;
    previous = row;
    row = spare;
  }
  return previous[b.length];
}
