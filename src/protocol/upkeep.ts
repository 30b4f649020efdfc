export interface TableChange {
  table: string;
  /** The table's version afterwards. */
  version: number;
}

export interface Compaction extends TableChange {
  files_removed: number;
  files_added: number;
}

export interface Vacuum {
  table: string;
  dry_run: boolean;
  /** The data files that were deleted, or in a dry run would be. */
  files: string[];
  bytes: number;
  /** The versions kept because a registered model was trained on them. */
  kept_versions: number[];
  kept_for: Pin[];
}

/** A registered model version, of any environment or checkout, and the table version it learned from. */
export interface Pin {
  model: string;
  model_version: number;
  run_id: string;
  /** Null for the default environment. */
  environment: string | null;
  table_version: number;
}

/** Something in `medallion.yaml` that names a table. */
export interface Dependent {
  kind: 'table' | 'model' | 'dashboard' | 'ask';
  name: string;
}

export interface Drop {
  table: string;
  dry_run: boolean;
  /** Whether `medallion.yaml` declared it. */
  declared: boolean;
  /** False where there are no files, or where they are another tool's and stay. */
  deletes_files: boolean;
  dependents: Dependent[];
  /** The model versions that can then no longer be validated or reproduced. */
  trained: Pin[];
  /** Such as "2 rows from landing/jan.csv": those that exist nowhere else. */
  irreplaceable: string | null;
}

export interface Rename {
  from: string;
  to: string;
  dry_run: boolean;
  dependents: Dependent[];
  /** The files that are edited, from the project's folder. */
  files: string[];
  /** The other environments whose table or runs still have the old name. Null is the default one. */
  environments_left: (string | null)[];
}
