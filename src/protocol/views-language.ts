import { config, t } from '@vscode/l10n';

export interface Language {
  /** As VS Code names it, such as `pt-br`. */
  tag: string;
  /** Each translation, by its English. */
  bundle: Record<string, string>;
}

/** The engine and the command line never choose another. */
export const ENGLISH: Language = { tag: 'en', bundle: {} };

let current = ENGLISH;

/** Called once by the extension and by each webview, before either shows anything. */
export function setLanguage(language: Language): void {
  current = language;
  config({ contents: language.bundle });
}

export function currentLanguage(): Language {
  return current;
}

/** Making a format is slow, so each is made at its first use and kept. */
export function numberFormat(options: Intl.NumberFormatOptions): (value: number) => string {
  let made: { tag: string; format: Intl.NumberFormat } | undefined;
  return (value) => {
    const { tag } = current;
    if (made?.tag !== tag) made = { tag, format: new Intl.NumberFormat(tag, options) };
    return made.format.format(value);
  };
}

export const formatWhole = numberFormat({ maximumFractionDigits: 0 });

/**
 * Translates one of two forms, with the count as `{0}` and the values from `{1}` on. Intl's plural
 * rules would make zero singular in Portuguese, where people write "0 linhas".
 */
export function plural(
  count: number,
  one: string,
  other: string,
  ...values: (string | number)[]
): string {
  return t(count === 1 ? one : other, formatWhole(count), ...values);
}
