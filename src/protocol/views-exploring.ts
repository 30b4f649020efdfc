import type { Quality } from './builds.ts';
import type { ChartAddress, ChartData, ChartSettings } from './charts.ts';
import type { Commit } from './history.ts';
import type { LineageNode } from './pipeline.ts';
import type { TableProfile } from './profile.ts';
import type { DeclaredDashboard } from './project.ts';
import type { CopyRequest, Page, PageRequest, QueryRows, RowSelection } from './queries.ts';
import type { SourceInspection, TypedOptions } from './sources.ts';
import type { TableInfo } from './tables.ts';
import type { Action } from './views.ts';

/** What any view with a grid in it can ask for. */
export type GridRequests = {
  page: { params: PageRequest; result: Page };
  copy: Action<CopyRequest>;
  export: Action<RowSelection>;
};

export interface BuiltTablePage extends TableInfo {
  /** When the latest version was made. It tells a rebuilt table from the one it replaced. */
  committed: string;
  /** False for someone else's table. */
  writable: boolean;
  /** The version to show first, where that is not the latest. */
  opensAt?: number;
}

export interface ExploringViews {
  table: {
    data: BuiltTablePage | { name: string; version: null };
    requests: GridRequests & {
      profile: { params: { version: number; committed: string }; result: TableProfile };
      history: { params: { limit: number }; result: Commit[] };
      quality: { params: { version: number }; result: Quality | null };
      showChanges: Action<number>;
      restore: Action<number>;
      openInNotebook: Action<number>;
      build: Action;
    };
  };
  results: {
    data: { title: string; source: QueryRows };
    requests: GridRequests & {
      chart: { params: { rows: RowSelection; settings: ChartSettings }; result: ChartData };
    };
  };
  dashboards: {
    /** `revision` goes up whenever a chart might have changed. */
    data: { dashboards: DeclaredDashboard[]; revision: number };
    requests: {
      chart: { params: ChartAddress; result: ChartData };
      edit: Action<ChartAddress | null>;
    };
  };
  lineage: {
    data: LineageNode[];
    requests: { open: Action<LineageNode>; run: Action; importFile: Action };
  };
  import: {
    /** `project` is null where importing will start one. */
    data: { source: string; table: string; project: string | null };
    requests: {
      inspect: { params: TypedOptions; result: SourceInspection };
      add: Action<{ table: string; options: TypedOptions }>;
    };
  };
}
