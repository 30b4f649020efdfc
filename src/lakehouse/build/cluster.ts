import type { Task } from '../../core/task.ts';
import type { TableSpec } from '../../project/project.ts';
import type { BuildNote } from '../../protocol/builds.ts';
import type { Column } from '../../protocol/tables.ts';
import type { Binder } from '../query/binder.ts';

/** Builds the tables that say `engine: spark`. It reads and writes the lakehouse's files itself. */
export interface Cluster extends AsyncDisposable {
  /** Finds what would stop a build, and gives the table's columns if they can be known ahead. */
  columns(binder: Binder, spec: TableSpec): Promise<Column[] | undefined>;
  /** Changes whenever what a table reads outside the project does. Unset if that cannot be told. */
  stampOutside(spec: TableSpec, projectFolder: string): Promise<string | undefined>;
  /** Reads the versions that `binder` has fixed, and adds the rows' quality to `note`. */
  build(binder: Binder, spec: TableSpec, note: BuildNote): Promise<void>;
}

export type OpenCluster = (task: Task) => Promise<Cluster>;
