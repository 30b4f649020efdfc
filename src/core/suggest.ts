import { distance } from 'fastest-levenshtein';

const MOST_NAMES_LISTED = 12;

/** The second half of an "unknown name" message: the likely typo, or else what is on offer. */
export function suggest(name: string, known: readonly string[]): string {
  const [nearest] = known
    .map((candidate) => ({
      candidate,
      edits: distance(name.toLowerCase(), candidate.toLowerCase()),
    }))
    .sort((a, b) => a.edits - b.edits);
  if (!nearest) return 'There are none yet.';
  if (nearest.edits <= Math.max(2, name.length / 4)) return `Did you mean "${nearest.candidate}"?`;
  const more = known.length > MOST_NAMES_LISTED ? ', …' : '.';
  return `Choose from: ${known.slice(0, MOST_NAMES_LISTED).join(', ')}${more}`;
}
