import type { ComponentChildren } from 'preact';

/** Fills the placeholders of a translated sentence with parts that need not be text. */
export function sentence(translated: string, ...parts: ComponentChildren[]): ComponentChildren[] {
  return translated.split(/\{(\d)\}/).map((piece, at) => (at % 2 ? parts[Number(piece)] : piece));
}
