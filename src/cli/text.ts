/** Plain text for people. Nothing here is a promise to scripts, which have `--json`. */

const WIDEST_CELL = 60;

/** Data must not be able to move the cursor or recolour the terminal. */
export function printable(text: string): string {
  return text.replace(
    /(?!\n)\p{Cc}/gu,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A measurement, to as many digits as a person reads. */
export function figure(value: number | undefined): string {
  if (value === undefined) return '';
  return Number.isInteger(value) ? String(value) : String(Number(value.toPrecision(4)));
}

function cell(value: unknown): string {
  if (value === undefined) return '';
  if (value === null) return 'NULL';
  const text = (typeof value === 'string' ? value : JSON.stringify(value)).replaceAll('\n', '\\n');
  return printable(text);
}

/** Aligned columns, with numbers on the right. Long cells are cut, except in the last column. */
export function table(header: string[], rows: unknown[][]): string {
  const lines = [header, ...rows].map((row) =>
    row.map(cell).map((text, index) => {
      const fits = text.length <= WIDEST_CELL || index === header.length - 1;
      return fits ? text : `${text.slice(0, WIDEST_CELL - 1)}…`;
    }),
  );
  const pads = header.map((_, index) => {
    const cells = lines.map((line) => line[index] ?? '');
    const width = cells.reduce((widest, text) => Math.max(widest, text.length), 0);
    const isNumeric = cells
      .slice(1)
      .every((text) => text === 'NULL' || !Number.isNaN(Number(text)));
    return (text: string): string => (isNumeric ? text.padStart(width) : text.padEnd(width));
  });
  return lines
    .map((line) =>
      pads
        .map((pad, index) => pad(line[index] ?? ''))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

/** Joins the parts that have something to say, with a blank line between them. */
export function paragraphs(...parts: (string | false)[]): string {
  return parts.filter(Boolean).join('\n\n');
}
