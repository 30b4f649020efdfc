import { quoted } from './cells.ts';
import { MOST_STRAY_WORDS, type ColumnSurvey, type Example, type Trait } from './column-survey.ts';
import { ZONED_TIMESTAMP } from './dates.ts';
import { shapeType } from './json-shape.ts';
import type { DecimalMark } from './numbers.ts';

const NUMBERS: Trait[] = ['integer', 'long', 'fraction', 'packed date'];
const LOCAL_MOMENTS: Trait[] = ['DATE', 'TIMESTAMP'];

/** No one type holds a value from each side of any of these pairs. */
const CLASHES: [Trait[], Trait[]][] = [
  [NUMBERS, ['boolean', ZONED_TIMESTAMP, ...LOCAL_MOMENTS]],
  [['boolean'], [ZONED_TIMESTAMP, ...LOCAL_MOMENTS]],
  [[ZONED_TIMESTAMP], LOCAL_MOMENTS],
  [['decimal .'], ['decimal ,']],
  [['day-first'], ['month-first']],
  [['long'], ['fraction', 'either .', 'either ,']],
];

/** The narrowest type that holds every value unchanged, or null if there are no values. */
export function surveyedType(survey: ColumnSurvey, decimal: DecimalMark): string | null {
  const has = (...traits: Trait[]): boolean => traits.some((trait) => survey.traits.has(trait));
  if (isText(survey)) return 'VARCHAR';
  if (has('nested')) return survey.valueCount > 0 ? 'VARCHAR' : shapeType(survey.shape);
  if (has('fraction', `either ${decimal}`)) return 'DOUBLE';
  if (has('integer', 'long')) return 'BIGINT';
  if (has('boolean')) return 'BOOLEAN';
  if (has(ZONED_TIMESTAMP)) return ZONED_TIMESTAMP;
  if (has('TIMESTAMP')) return 'TIMESTAMP';
  return has('DATE', 'packed date') ? 'DATE' : null;
}

export function isText(survey: ColumnSurvey): boolean {
  const { traits } = survey;
  return traits.has('text') || traits.has('code') || traits.has('huge') || Boolean(clashIn(survey));
}

/** Why a column that a person would take for numbers or dates is text, if it is such a column. */
export function whyText(survey: ColumnSurvey): string | undefined {
  const show = ({ value, line }: Example): string => `${quoted(value)} on line ${line}`;
  if (survey.traits.has('code') || survey.words.size > MOST_STRAY_WORDS) return undefined;
  const word = survey.traits.get('text');
  if (word) {
    const typed = [...NUMBERS, ...LOCAL_MOMENTS, ZONED_TIMESTAMP] as const;
    const mostlyTyped =
      typed.some((trait) => survey.traits.has(trait)) && survey.wordCount * 2 <= survey.valueCount;
    return mostlyTyped
      ? `of ${show(word)}. Correct that value, or list it under the option "nulls"`
      : undefined;
  }
  const clash = clashIn(survey);
  return clash && `no one type holds both ${clash.map(show).join(' and ')}`;
}

function clashIn({ traits, units }: ColumnSurvey): [Example, Example] | undefined {
  const first = (side: Trait[]): Example | undefined =>
    side.map((trait) => traits.get(trait)).find(Boolean);
  for (const [left, right] of CLASHES) {
    const [a, b] = [first(left), first(right)];
    if (a && b) return [a, b];
  }
  // A bare amount among R$ amounts is in R$, but a bare 12 among percentages could be 12 or 0.12.
  const [a, b] = [...units]
    .filter(([unit, { value }]) => unit !== '' || (units.has('%') && value !== '0'))
    .map(([, example]) => example);
  return a && b ? [a, b] : undefined;
}
