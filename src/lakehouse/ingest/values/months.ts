const MONTH_NAMES = [
  'january february march april may june july august september october november december',
  'janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro',
  'gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre',
];

const MONTHS = new Map<string, number>([
  ['sept', 9],
  ['sett', 9],
  ['marco', 3],
  ...MONTH_NAMES.flatMap((names) =>
    names
      .split(' ')
      .flatMap((name, index) => [
        [name, index + 1] as const,
        [name.slice(0, 3), index + 1] as const,
      ]),
  ),
]);

/** From 1, for digits or for an English, Portuguese or Italian name, whole or short. Else NaN. */
export function monthNumber(month: string): number {
  return MONTHS.get(month.toLowerCase()) ?? Number(month);
}
