const ICONS: [type: RegExp, codicon: string][] = [
  [/\]$|^ARRAY</, 'symbol-array'],
  [/^(STRUCT|MAP|JSON|VARIANT)/, 'json'],
  [/^(DATE|TIME|INTERVAL)/, 'calendar'],
  [/^(\w*INT|DECIMAL|DOUBLE|FLOAT|LONG)/, 'symbol-numeric'],
  [/^BOOLEAN/, 'symbol-boolean'],
  [/^(BLOB|BINARY)/, 'file-binary'],
];

export function columnIcon(type: string): string {
  return ICONS.find(([pattern]) => pattern.test(type.toUpperCase()))?.[1] ?? 'symbol-key';
}
