const ICONS: [type: RegExp, codicon: string][] = [
  [/\]$/, 'symbol-array'],
  [/^(STRUCT|MAP|JSON|VARIANT)/, 'json'],
  [/^(DATE|TIME|INTERVAL)/, 'calendar'],
  [/^(\w*INT|DECIMAL|DOUBLE|FLOAT)/, 'symbol-numeric'],
  [/^BOOLEAN/, 'symbol-boolean'],
  [/^BLOB/, 'file-binary'],
];

export function columnIcon(type: string): string {
  return ICONS.find(([pattern]) => pattern.test(type))?.[1] ?? 'symbol-key';
}
