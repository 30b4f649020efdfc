import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chartSvg, ticks } from '../../src/extension/live/hover-chart.ts';
import { hoverMarkdown } from '../../src/extension/live/hover-text.ts';
import { sparklineSvg } from '../../src/extension/live/sparkline.ts';
import { PALETTES } from '../../src/extension/live/svg.ts';
import { runOf } from './support.ts';

const look = { palette: PALETTES.dark, fontFamily: '"A <b>", Menlo', fontSize: 14 };
const pointsOf = (values: number[]) => values.map((value, step) => ({ step, value }));

function sparkline(values: number[], label = 'loss') {
  const spark = { label, value: values.at(-1)!, points: pointsOf(values) };
  return sparklineSvg([{ ...spark, acrossRuns: false, state: 'ended', starred: false }], '', look);
}

/** Every number that places something. */
const coordinates = (svg: string) =>
  [...svg.matchAll(/ (?:d|x|y|cx|cy)="([^"]*)"/g)].flatMap(([, written]) =>
    written
      .split(/[MHVhz, ]/)
      .filter(Boolean)
      .map(Number),
  );

test('any doubles at all are drawn inside the picture', () => {
  const value = fc.oneof(
    fc.double(),
    fc.constantFrom(NaN, Infinity, Number.MAX_VALUE, 1, 1 + 2e-16),
  );
  fc.assert(
    fc.property(fc.array(value, { minLength: 1 }), (values) => {
      const chart = chartSvg([{ role: 'this', points: pointsOf(values) }], 'step', look.palette);
      const outside = coordinates(chart + sparkline(values)).filter(
        (it) => !(it >= 0 && it <= 440),
      );
      expect(outside).toEqual([]);
    }),
    { seed: 6, numRuns: 500 },
  );
});

test('a NaN breaks the line and is marked', () => {
  const svg = sparkline([3, 2, NaN, 1, 0]);
  const [, line] = /d="([^"]*)" fill="none"/.exec(svg)!;
  expect(line.match(/M/g)).toHaveLength(2);
  expect(svg).toContain(`stroke="${look.palette.fault}"`);
  expect(sparkline([3, 2, 1])).not.toContain(look.palette.fault);
});

test('ticks are round, and steps whole', () => {
  expect(ticks([0.07, 2.3], 4)).toEqual([0.5, 1, 1.5, 2]);
  expect(ticks([0, 2], 5, 1)).toEqual([0, 1, 2]);
  expect(ticks([7, 7], 4)).toEqual([7]);
});

test('a key stays text in a picture', () => {
  const svg = sparkline([1, 2], '</text><a href="x">&\0\ud800');
  expect(svg).toContain('>&#60;/text&#62;&#60;a href=&#34;x&#34;&#62;&#38;\ufffd\ufffd</text>');
  expect(svg).not.toContain('<b>');
});

test('a hover says where the run stands, and keeps names as text', () => {
  const key = '*val*_loss';
  const runs = [0.25, 0.75, NaN].map((value) =>
    runOf({ name: '](command:x)|\n<b>', metrics: { [key]: value } }),
  );
  const contenders = (['this', 'previous', 'best'] as const).map((role, index) => ({
    ...{ role, run: runs[index], isBest: false, link: 'link' },
    curve: { points: pointsOf([1, 2]), count: 1200 },
  }));
  const reading = { key, run: runs[0], history: runs, scope: { sources: [] }, stale: false };
  const lines = hoverMarkdown(reading, contenders, look.palette).split('\n');

  expect(lines[0]).toBe(String.raw`**\*val\*\_loss** · 1\,200 points · lower is better`);
  expect(lines.at(-2)).toContain(String.raw`[\]\(command\:x\)\| \<b\>](link`);
  expect(lines.at(-2)).toContain('this is 0.5 better');
  expect(lines.at(-1)).not.toMatch(/better|worse/);
});
