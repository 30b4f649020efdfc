import type { Session } from '../duckdb.ts';

export interface FileInfo {
  bytes: number;
  /** Milliseconds since 1970. */
  modified: number;
  /** In object storage, the ETag, which changes with the content. */
  tag?: string;
}

/** One version of a file, by which a copy of it is known. */
export interface StoredFile extends FileInfo {
  path: string;
}

/** The files of one table. Paths use `/`, and are relative to the table or absolute. */
export interface Storage {
  /** The table's folder or address. */
  readonly root: string;
  /** The same for every way to write the path of one file. */
  identify(path: string): string;
  /** The names of what a folder holds. One that does not exist is empty. */
  list(folder: string): Promise<string[]>;
  /** Those of the names that are folders, and not links to folders. */
  subfolders(folder: string): Promise<string[]>;
  info(path: string): Promise<FileInfo | undefined>;
  /** Gives fewer bytes where the file ends sooner. */
  read(path: string, offset: number, length: number): Promise<Buffer>;
  /** Many small files at once, since a log may hold thousands. */
  readTexts(paths: readonly string[]): Promise<string[]>;
  /** Where DuckDB can read each file until the session ends. Undefined for one that is gone. */
  fetch(session: Session, files: readonly StoredFile[]): Promise<(string | undefined)[]>;
  /** The file appears whole or not at all. Gives false, and changes nothing, if it exists. */
  create(path: string, text: string): Promise<boolean>;
  /** Where on this machine a new file is written, for `persist` or `move` to store it. */
  locate(path: string): string;
  /** Readies a folder for new files to be written into. */
  prepare(folder: string): Promise<void>;
  /** Stores new files, so that they outlast a power cut. */
  persist(session: Session, files: readonly StoredFile[]): Promise<void>;
  /** Stores a new file under another path, and replaces what is there in one step. */
  move(from: string, to: string): Promise<void>;
  remove(path: string): Promise<void>;
  /** Removes everything. */
  clear(): Promise<void>;
}
