import type { Blocks } from './blocks.ts';
import { clamp } from './geometry.ts';

const CHARACTER = 7.3;
const PADDING = 20;
const SORT_MARK = 3;
const SAMPLED_ROWS = 100;

export const widthOfText = (characters: number): number =>
  Math.ceil(characters * CHARACTER) + PADDING;

export const allowedWidth = (width: number): number => clamp(width, 48, 1600);

/** Wide enough for the first rows. A column whose cells have not arrived gets a roomy guess. */
export function fittingWidths(blocks: Blocks): number[] {
  return blocks.columns.map(({ name, type }, column) => {
    const lengths = Array.from({ length: Math.min(blocks.rows, SAMPLED_ROWS) }, (_, row) => {
      const cell = blocks.cell(row, column);
      return cell === undefined ? 20 : String(cell).length;
    });
    const heading = Math.max(name.length + SORT_MARK, Math.min(type.length, 16));
    return widthOfText(clamp(Math.max(heading, ...lengths), 6, 44));
  });
}
