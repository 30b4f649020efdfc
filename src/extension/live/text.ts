const LONGEST_NAME = 32;

/** Keeps both ends, since keys often differ only in their last part. */
export function shorten(name: string): string {
  const letters = Array.from(name.replaceAll(/\s/g, ' '));
  if (letters.length > LONGEST_NAME)
    letters.splice(LONGEST_NAME / 2, letters.length - LONGEST_NAME + 1, '…');
  return letters.join('');
}

/** XML has no way to write a control character, or half of a surrogate pair. */
export function xmlText(text: string): string {
  return text
    .replaceAll(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replaceAll(/[<>&"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** Safe in a table's cell and in a link's text too. */
export function markdownText(text: string): string {
  return text.replaceAll(/\s/g, ' ').replaceAll(/[!-/:-@[-`{-~]/g, '\\$&');
}
