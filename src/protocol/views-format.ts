// How trees, pickers and webviews all write figures, so that the same one looks the same everywhere.

import { t } from '@vscode/l10n';
import { currentLanguage, ENGLISH, formatWhole, numberFormat, plural } from './views-language.ts';

const significant = numberFormat({ maximumSignificantDigits: 4 });
const decimal = numberFormat({});

export const formatShare = numberFormat({ style: 'percent', maximumFractionDigits: 1 });

/** Gives digits that JavaScript wrote the decimal mark of the display language. */
export const withMark = (digits: string): string => digits.replaceAll('.', decimal(0.5).charAt(1));

export function formatFixed(value: number, places: number): string {
  return withMark(value.toFixed(places));
}

/** Four significant digits, but never fewer digits than stand before the point. */
export function formatNumber(value: number | null | undefined): string {
  if (value === null || value === undefined) return '–';
  const size = Math.abs(value);
  if (size === 0) return '0';
  const isExtreme = Number.isFinite(size) && (size < 1e-4 || size >= 1e15);
  if (isExtreme) return withMark(value.toExponential(2));
  return size >= 1000 ? formatWhole(value) : significant(value);
}

/** "1 row", "12,500 rows". For the engine's messages, which are English. Views use `plural`. */
export function counted(count: number, noun: string): string {
  return `${formatWhole(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** The engine labels a segment "1.159 to 1.302", which with a decimal comma reads as thousands. */
export function formatRange(label: string): string {
  const [, from, to] = /^(-?\d[\d.e+-]*) to (-?\d[\d.e+-]*)$/.exec(label) ?? [];
  return from && to ? t('{0} to {1}', withMark(from), withMark(to)) : label;
}

export function formatDuration(milliseconds: number): string {
  if (milliseconds < 1000) return `${Math.floor(milliseconds)} ms`;
  if (milliseconds < 59_950) return `${formatFixed(milliseconds / 1000, 1)} s`;
  const seconds = Math.round(milliseconds / 1000);
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes} min ${seconds % 60} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** English has many ways to write a date, so there the system's own is kept. */
function dateLocale(): string | undefined {
  const { tag } = currentLanguage();
  return tag === ENGLISH.tag ? undefined : tag;
}

export function formatTime(time: number | string): string {
  return new Date(time).toLocaleString(dateLocale(), { dateStyle: 'medium', timeStyle: 'short' });
}

/** The time of day for today, and the date too for any other day. */
export function formatRecentTime(time: number): string {
  const date = new Date(time);
  if (date.toDateString() !== new Date().toDateString()) return formatTime(time);
  return date.toLocaleTimeString(dateLocale(), { timeStyle: 'short' });
}

export function formatBytes(bytes: number): string {
  const units = ['kB', 'MB', 'GB', 'TB'];
  const power = Math.min(units.length, Math.floor(Math.log10(bytes) / 3));
  const unit = units[power - 1];
  if (!unit) return plural(bytes, '{0} byte', '{0} bytes');
  return `${formatFixed(bytes / 1000 ** power, 1)} ${unit}`;
}
