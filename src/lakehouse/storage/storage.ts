export interface FileInfo {
  bytes: number;
  /** Milliseconds since 1970. */
  modified: number;
}

/** The files of one table. Paths use `/`, and are relative to the table or absolute. */
export interface Storage {
  /** The table's place, for messages. */
  readonly root: string;
  /** Where DuckDB reads or writes the file. */
  locate(path: string): string;
  /** The names of what a folder holds. One that does not exist is empty. */
  list(folder: string): Promise<string[]>;
  /** Those of the names that are folders, and not links to folders. */
  subfolders(folder: string): Promise<string[]>;
  info(path: string): Promise<FileInfo | undefined>;
  /** Gives fewer bytes where the file ends sooner. */
  read(path: string, offset: number, length: number): Promise<Buffer>;
  /** Many small files at once, since a log may hold thousands. */
  readTexts(paths: readonly string[]): Promise<string[]>;
  /** The file appears whole or not at all. Gives false, and changes nothing, if it exists. */
  create(path: string, text: string): Promise<boolean>;
  /** Readies a folder for DuckDB to write into. */
  prepare(folder: string): Promise<void>;
  /** Makes a file that DuckDB wrote outlast a power cut. */
  persist(path: string): Promise<void>;
  /** Replaces `to` in one step. */
  move(from: string, to: string): Promise<void>;
  remove(path: string): Promise<void>;
}
