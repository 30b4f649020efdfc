import type { Column } from '../../../protocol/tables.ts';

export const FILE_COLUMN = '_file';

export function withFileColumn(columns: Column[]): Column[] {
  return [...columns, { name: FILE_COLUMN, type: 'VARCHAR' }];
}

/** Names that are fit for a table and differ in more than letter case, in the headers' order. */
export function columnNames(headers: string[]): string[] {
  const tidied = headers.map((header) =>
    header
      .replace(/[\u200b\uFEFF]/g, '')
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim()
      .normalize(),
  );
  const written = new Set(tidied.map((name) => name.toLowerCase()));
  const taken = new Set([FILE_COLUMN]);
  const repeats = new Map<string, number>();
  return tidied.map((header, position) => {
    const stem = header || `column_${position + 1}`;
    let name = stem;
    // A made-up name gives way to a column that really has that name.
    while (taken.has(name.toLowerCase()) || (name !== header && written.has(name.toLowerCase()))) {
      const repeat = (repeats.get(stem) ?? 1) + 1;
      repeats.set(stem, repeat);
      name = `${stem}_${repeat}`;
    }
    taken.add(name.toLowerCase());
    return name;
  });
}
