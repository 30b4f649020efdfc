import type { Finding } from '../protocol/findings.ts';
import { counted } from '../protocol/views-format.ts';

const WIDTH = 96;

function indented(text: string): string {
  const lines = text.match(new RegExp(`\\S(.{0,${WIDTH - 1}}(?=\\s|$)|\\S*)`, 'g')) ?? [];
  return lines.map((line) => `  ${line}`).join('\n');
}

function describeFinding({ kind, severity, columns, message, accepted }: Finding): string {
  const label = accepted === undefined ? severity.toUpperCase() : 'ACCEPTED';
  const headline = `${label} ${kind}${columns.length > 0 ? `: ${columns.join(', ')}` : ''}`;
  return `${headline}\n${indented(accepted ?? message)}`;
}

/** Empty if there are none. They come with the serious ones first. */
export const describeFindings = (findings: Finding[]): string =>
  findings.map(describeFinding).join('\n');

/** A sentence to follow a verdict, so that the last line never reads as if all were well. */
export function seriousReminder(findings: Finding[], subject: string): string {
  const serious = findings.filter(({ severity }) => severity === 'serious').length;
  return serious === 0 ? '' : `${subject} has ${counted(serious, 'serious finding')}, shown above.`;
}
