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
}
