import type { ComponentChildren } from 'preact';

const LONGEST_SHOWN = 400;

/** A value on one line. Null has a look that no text can have, not even the text "null". */
export function CellText({ value }: { value: string | null }): ComponentChildren {
  if (value === null) return <span class="null">null</span>;
  const shown = value.length > LONGEST_SHOWN ? `${value.slice(0, LONGEST_SHOWN)}…` : value;
  return shown.replace(/\r\n?|\n/g, '↵').replaceAll('\t', '→');
}
