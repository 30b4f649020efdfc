import type { SourceLocation } from '../core/errors.ts';

export const PROJECT_FILE = 'medallion.yaml';

export interface DeclaredTable {
  name: string;
  kind: 'source' | 'sql' | 'delta';
  location: SourceLocation;
}

export interface DeclaredModel {
  name: string;
  table: string;
  task: 'regression' | 'classification';
  target: string;
  location: SourceLocation;
}

export interface DeclaredDashboard {
  name: string;
  description?: string;
  charts: { title: string; location: SourceLocation }[];
}

export interface ProjectOutline {
  environments?: string[];
  name: string;
  tables: DeclaredTable[];
  models: DeclaredModel[];
  dashboards: DeclaredDashboard[];
}

export interface Example {
  name: string;
  description: string;
}

/** A change to `medallion.yaml`, for the editor to apply, so that undo and unsaved text work. */
export interface ProjectEdit {
  /** The name of the table or model that was added. */
  name: string;
  /** Where to insert, as an index into the text that was sent. Nothing else changes. */
  offset: number;
  /** How many characters to remove there first, as when `{}` gives way to a block. */
  remove: number;
  insert: string;
}

export function edited(text: string, { offset, remove, insert }: ProjectEdit): string {
  return text.slice(0, offset) + insert + text.slice(offset + remove);
}
