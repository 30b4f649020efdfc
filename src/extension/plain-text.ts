const ZERO_WIDTH_SPACE = '\u200b';

/**
 * Notifications turn `[text](command:…)` into a link that runs a command, and pick lists turn
 * `$(name)` into an icon. Neither may happen to a name or a value of the user's.
 */
export function plainText(text: string): string {
  return text.replaceAll(/(?<=[\]$])\(/g, `${ZERO_WIDTH_SPACE}(`);
}
