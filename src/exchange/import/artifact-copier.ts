import { accessSync, constants, createReadStream, lstatSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import type { Task } from '../../core/task.ts';
import { counted } from '../../protocol/views-format.ts';
import { placeUnder } from '../../tracking/artifact-paths.ts';
import { walkFiles } from '../../tracking/artifact-walk.ts';
import { writeArtifact } from '../../tracking/artifacts.ts';
import { isService, namesIn, ownPath } from './addresses.ts';
import type { Report } from './report.ts';

/** Finds the artifacts of runs and logged models, wherever the store has been moved to. */
export class ArtifactCopier {
  readonly #nearby: string[];
  readonly #report: Report;
  readonly #task: Task;
  readonly #lost: string[] = [];

  constructor(nearby: string[], report: Report, task: Task) {
    this.#nearby = nearby;
    this.#report = report;
    this.#task = task;
  }

  /**
   * MLflow ends each address with the owner's id and `artifacts`. No other folder is looked at,
   * so a store from elsewhere cannot have just any folder of this machine copied.
   */
  find(id: string, address = ''): string | undefined {
    const names = namesIn(address);
    const isUsual = names.at(-2) === id && names.at(-1) === 'artifacts';
    const plain = names.slice(names.lastIndexOf('..') + 1);
    // The longest ending that is found nearby wins, so a copy is preferred to its original.
    const endings = plain.slice(0, -1).map((_, start) => plain.slice(start));
    const candidates = [
      ...endings.flatMap((ending) => this.#nearby.map((base) => path.join(base, ...ending))),
      ...[ownPath(address) ?? []].flat(),
    ];
    const folders = isUsual ? candidates.filter(isRealFolder) : [];
    const found = folders.find((folder) => readdirSync(folder).length > 0);
    // A store that serves or uploads its artifacts still leaves an empty folder in each run.
    const isEmpty =
      folders.length > 0 && !/^mlflow-artifacts:/.test(address) && !isService(address);
    if (found === undefined && !isEmpty) this.#lost.push(address);
    return found;
  }

  async copy(from: string, to: string): Promise<void> {
    const { files, others } = walkFiles(from);
    for (const other of others) this.#report.warn(`Left out ${other}: it is a link, not a file.`);
    for (const { relative, file, mtimeMs } of files) {
      this.#task.signal.throwIfAborted();
      const isWanted = this.#report.attempt(file, () => {
        accessSync(file, constants.R_OK);
        const kept = statSync(placeUnder(to, relative), { throwIfNoEntry: false });
        // What was written here since the last import is not replaced by something older.
        return !kept || mtimeMs > kept.mtimeMs;
      });
      if (!isWanted) continue;
      await writeArtifact(to, relative, createReadStream(file));
      this.#report.result.files++;
    }
  }

  sayWhatWasNotFound(): void {
    const { kept = [], lost = [] } = Object.groupBy(this.#lost, (address) =>
      isService(address) ? 'kept' : 'lost',
    );
    if (kept.length > 0) {
      this.#report.warn(
        `The artifacts of ${counted(kept.length, 'run')} stay where they are, as at ${kept[0]}.`,
      );
    }
    if (lost.length > 0) {
      this.#report.warn(
        `No artifacts were found for ${counted(lost.length, 'run')}, as at ${lost[0]}. If they ` +
          'logged any, put that folder beside the store or name it with --artifacts, and import again.',
      );
    }
  }
}

function isRealFolder(folder: string): boolean {
  try {
    return [folder, path.dirname(folder)].every((each) =>
      lstatSync(each, { throwIfNoEntry: false })?.isDirectory(),
    );
  } catch {
    // Another machine's path may be too long, forbidden or not even valid here.
    return false;
  }
}
