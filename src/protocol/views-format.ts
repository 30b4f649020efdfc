// How trees, pickers and webviews all write figures, so that the same one looks the same everywhere.

const whole = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const significant = new Intl.NumberFormat('en', { maximumSignificantDigits: 4 });
const percent = new Intl.NumberFormat('en', { style: 'percent', maximumFractionDigits: 1 });

/** Four significant digits, but never fewer digits than stand before the point. */
export function formatNumber(value: number | null | undefined): string {
  if (value === null || value === undefined) return '–';
  const size = Math.abs(value);
  if (size === 0) return '0';
  if (Number.isFinite(size) && (size < 1e-4 || size >= 1e15)) return value.toExponential(2);
  return (size >= 1000 ? whole : significant).format(value);
}

export function formatShare(share: number): string {
  return percent.format(share);
}

/** "1 row", "12,500 rows". */
export function counted(count: number, noun: string): string {
  return `${whole.format(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatDuration(milliseconds: number): string {
  if (milliseconds < 1000) return `${Math.floor(milliseconds)} ms`;
  if (milliseconds < 59_950) return `${(milliseconds / 1000).toFixed(1)} s`;
  const seconds = Math.round(milliseconds / 1000);
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes} min ${seconds % 60} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function formatTime(time: number | string): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

/** The time of day for today, and the date too for any other day. */
export function formatRecentTime(time: number): string {
  const date = new Date(time);
  if (date.toDateString() !== new Date().toDateString()) return formatTime(time);
  return date.toLocaleTimeString(undefined, { timeStyle: 'short' });
}

export function formatBytes(bytes: number): string {
  const units = ['kB', 'MB', 'GB', 'TB'];
  const power = Math.min(units.length, Math.floor(Math.log10(bytes) / 3));
  const unit = units[power - 1];
  return unit ? `${(bytes / 1000 ** power).toFixed(1)} ${unit}` : counted(bytes, 'byte');
}
