/** What the disk refused, whether Node, SQLite or DuckDB met it, with the fix. */

const FULL = 'The disk is full, or a quota is used up. Free some space and try again.';
const TOO_LARGE =
  'This disk or account allows no file that large. Raise the limit, or use another disk.';
const READ_ONLY = 'The disk is read-only. Copy the project to a folder that you can write to.';
const FORBIDDEN = 'Permission was denied. Change the permissions, or work in a folder of your own.';
const TOO_MANY_FILES = 'Too many files are open. Close other programs, or raise "ulimit -n".';

/** By Node's code, and by the system's words, which are all that DuckDB passes on. */
const FILE_FAULTS: [code: RegExp, words: RegExp, advice: string][] = [
  [
    /^(ENOSPC|EDQUOT)$/,
    /No space left on device|quota exceeded|not enough space on the disk/,
    FULL,
  ],
  [/^EFBIG$/, /File too large/, TOO_LARGE],
  [/^EROFS$/, /Read-only file system/, READ_ONLY],
  [/^(EACCES|EPERM)$/, /Permission denied|Access is denied/, FORBIDDEN],
  [/^E[MN]FILE$/, /Too many open files/, TOO_MANY_FILES],
];

const DATABASE = 'The database in .medallion';
const DATABASE_FAULTS: [code: RegExp, advice: string][] = [
  [/^SQLITE_FULL/, `${DATABASE} cannot grow. ${FULL}`],
  [
    /^SQLITE_IOERR/,
    `${DATABASE} cannot be used. The disk is full or failing. Free some space and try again.`,
  ],
  [
    /^SQLITE_(READONLY|CANTOPEN)/,
    `${DATABASE} cannot be written. Change the permissions, or copy the project to a folder that you can write to.`,
  ],
  [/^SQLITE_BUSY/, `${DATABASE} stayed locked by another program. Close that one and try again.`],
];

const advise = (advice: string, file?: string): string =>
  file === undefined ? advice : `Cannot use ${file}. ${advice}`;

/** For an error of Node's or SQLite's. Undefined if it is not the disk's doing. */
export function diskFault(error: unknown): string | undefined {
  const { code, syscall = '', path } = Object(error) as NodeJS.ErrnoException;
  if (typeof code !== 'string') return undefined;
  // Sockets and signals are refused with the same codes.
  const isOfFile = path !== undefined || /write|sync|close/.test(syscall);
  const advice = isOfFile && FILE_FAULTS.find(([codes]) => codes.test(code))?.[2];
  return advice ? advise(advice, path) : DATABASE_FAULTS.find(([codes]) => codes.test(code))?.[1];
}

/** For one of DuckDB's messages, which has the file in quotes and ends with the cause. */
export function diskFaultIn(message: string): string | undefined {
  const cause = message.slice(message.lastIndexOf('"') + 1);
  const advice = FILE_FAULTS.find(([, words]) => words.test(cause))?.[2];
  return advice && advise(advice, /"(.+)"/s.exec(message)?.[1]);
}
