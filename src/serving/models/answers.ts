import type { Arm } from '../../protocol/serving.ts';
import { goesToChallenger } from '../ab/assignment.ts';
import type { Cell } from '../requests/cells.ts';
import { someRows, type Frame } from '../requests/frame.ts';
import type { Outcome, ServedVersion } from './served-version.ts';

/** The rows of a request that one version answered. */
export interface Answer {
  arm: Arm;
  served: ServedVersion;
  /** Their places in the request, with an outcome for each. */
  rows: number[];
  outcomes: Outcome[];
  /** False where the champion answered whatever the split would have been. */
  isTested: boolean;
}

export interface AbTest {
  challenger: ServedVersion;
  share: number;
  /** What each row's arm sticks to. Undefined for a row that does not say. */
  keysOf: (frame: Frame) => (Cell[] | undefined)[];
}

export async function answerAlone(champion: ServedVersion, frame: Frame): Promise<Answer[]> {
  champion.check(frame);
  const outcomes = await champion.predict(frame);
  const rows = outcomes.map((_, row) => row);
  return [{ arm: 'champion', served: champion, rows, outcomes, isTested: false }];
}

export async function answerSplit(
  name: string,
  champion: ServedVersion,
  { challenger, share, keysOf }: AbTest,
  frame: Frame,
): Promise<Answer[]> {
  // Both must be able to take the request, or the arms would hold different kinds of rows.
  champion.check(frame);
  challenger.check(frame);
  const groups: [keyless: number[], champion: number[], challenger: number[]] = [[], [], []];
  for (const [row, key] of keysOf(frame).entries()) {
    groups[key ? (goesToChallenger(name, key, share) ? 2 : 1) : 0].push(row);
  }

  const answers: Answer[] = [];
  for (const [group, rows] of groups.entries()) {
    if (rows.length === 0) continue;
    const [arm, served] =
      group === 2 ? ['challenger' as const, challenger] : ['champion' as const, champion];
    const outcomes = await served.predict(someRows(frame, rows));
    answers.push({ arm, served, rows, outcomes, isTested: group > 0 });
  }
  return answers;
}
