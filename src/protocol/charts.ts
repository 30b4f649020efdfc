import type { Column } from './tables.ts';

export const CHART_TYPES = ['bar', 'line', 'scatter', 'number', 'table'] as const;
export type ChartType = (typeof CHART_TYPES)[number];

export const MOST_CHART_ROWS = 5_000;

/** How to draw a query's rows. Whatever is left out follows from its columns. */
export interface ChartSettings {
  type?: ChartType;
  x?: string;
  y?: string[];
  series?: string;
}

export interface ChartAddress {
  dashboard: string;
  /** Its place in the dashboard, from 0. */
  chart: number;
}

export interface PlotPoint {
  /** A number, milliseconds since 1970, or an index into `categories`. */
  x: number;
  /** Null leaves a gap. */
  y: number | null;
  /** The exact text of x. */
  label: string;
}

export interface Plot {
  type: 'bar' | 'line' | 'scatter';
  x: string;
  y: string[];
  axis: 'category' | 'number' | 'time';
  categories: string[];
  series: { label: string; points: PlotPoint[] }[];
}

/** Rows as exact text, with null for null. */
export interface TextRows {
  columns: Column[];
  rows: (string | null)[][];
}

export type Drawing = Plot | ({ type: 'number' | 'table' } & TextRows);

export interface ChartData {
  /** Null when the query gave no rows. */
  drawing: Drawing | null;
  /** The query gave more than `MOST_CHART_ROWS`, and only that many are drawn. */
  truncated: boolean;
}
