/** The entries of a Delta log, under the protocol's own field names. */

export interface Protocol {
  minReaderVersion: number;
  minWriterVersion: number;
  readerFeatures?: string[] | null;
  writerFeatures?: string[] | null;
}

export interface Metadata {
  id: string;
  name?: string | null;
  description?: string | null;
  format?: { provider: string; options?: Record<string, string> };
  schemaString?: string;
  partitionColumns?: string[] | null;
  configuration?: Record<string, string> | null;
  createdTime?: number | null;
}

export interface DeletionVector {
  storageType: string;
  pathOrInlineDv: string;
  offset?: number | null;
  sizeInBytes: number;
  cardinality: number;
}

/** What an add and a remove have in common. */
export interface FileAction {
  /** A URI, relative to the table or absolute. */
  path: string;
  dataChange: boolean;
  partitionValues?: Record<string, string | null> | null;
  /** JSON text: see statistics.ts. */
  stats?: string | null;
  deletionVector?: DeletionVector | null;
}

export interface AddFile extends FileAction {
  size: number;
  modificationTime: number;
  tags?: Record<string, string> | null;
}

export interface RemoveFile extends FileAction {
  deletionTimestamp?: number | null;
  extendedFileMetadata?: boolean | null;
  size?: number | null;
}

export interface AppTransaction {
  appId: string;
  version: number;
}

export interface DomainMetadata {
  domain: string;
  configuration: string;
  removed: boolean;
}

/** Of the `medallion` note in a commit. */
export const NOTE_FORMAT = 1;

export interface CommitInfo {
  timestamp?: number;
  inCommitTimestamp?: number;
  operation?: string;
  operationParameters?: Record<string, unknown>;
  engineInfo?: string;
  txnId?: string;
  /** The one field that Spark lets a writer set. */
  userMetadata?: string;
  medallion?: { format: number; [field: string]: unknown };
}

/** One line of a commit, or one row of a checkpoint. */
export interface Action {
  protocol?: Protocol | null;
  metaData?: Metadata | null;
  add?: AddFile | null;
  remove?: RemoveFile | null;
  txn?: AppTransaction | null;
  domainMetadata?: DomainMetadata | null;
  commitInfo?: CommitInfo | null;
  sidecar?: { path: string } | null;
}
