/** Each result is printed as a row of a Markdown table, as soon as it is known. */

let headerPrinted = false;

function printRow(cells: string[]): void {
  if (!headerPrinted) {
    console.log('| Case | Medallion | Peer | Target | Result |\n| --- | --- | --- | --- | --- |');
    headerPrinted = true;
  }
  console.log(`| ${cells.join(' | ')} |`);
}

const figure = (value: number, unit = ''): string =>
  `${Number(value.toPrecision(unit ? 3 : 4))} ${unit}`.trim();

const verdict = (met: boolean): string => (met ? 'met' : '**missed**');

interface Comparison {
  name: string;
  ours: number;
  peer: string;
  theirs: number;
  unit?: string;
}

/** Ours may be at most `atMost` times the peer's figure. */
export function reportRatio(result: Comparison & { atMost: number }): void {
  const { name, ours, peer, theirs, unit, atMost } = result;
  const ratio = ours / theirs;
  printRow([
    name,
    figure(ours, unit),
    `${figure(theirs, unit)} (${peer})`,
    `at most ${atMost}×`,
    `${ratio.toFixed(3)}×, ${verdict(ratio <= atMost)}`,
  ]);
}

/** Ours may fall below the peer's score by at most `within`. */
export function reportScore(result: Comparison & { within: number }): void {
  const { name, ours, peer, theirs, within } = result;
  const gap = ours - theirs;
  printRow([
    name,
    figure(ours),
    `${figure(theirs)} (${peer})`,
    `within ${within}`,
    `${gap >= 0 ? '+' : ''}${gap.toFixed(4)}, ${verdict(gap >= -within)}`,
  ]);
}

/** A figure with a fixed limit, or with no target at all. */
export function reportFigure(result: {
  name: string;
  ours: number;
  unit: string;
  under?: number;
}): void {
  const { name, ours, unit, under } = result;
  const judged = under === undefined ? ['', ''] : [`under ${under} ${unit}`, verdict(ours < under)];
  printRow([name, figure(ours, unit), '', ...judged]);
}
