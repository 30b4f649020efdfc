import path from 'node:path';

const ABSOLUTE = /^([a-z]:)?[\\/]/i;
/** Older clients record the kernel in place of the notebook. */
const KERNEL = /[\\/]ipykernel(_launcher|[\\/]__main__)\.py$/;

/** A run may have been made on Windows, where case does not count. */
function segmentsOf(file: string, ignoreCase: boolean): string[] {
  const slashed = (ignoreCase ? file.toLowerCase() : file).replaceAll('\\', '/');
  return path.posix
    .normalize(slashed)
    .split('/')
    .filter((segment) => !/^\.{0,2}$/.test(segment));
}

const endsWith = (whole: string[], tail: string[]): boolean =>
  tail.length > 0 && tail.every((segment, index) => whole.at(index - tail.length) === segment);

/**
 * Which of a project's files a run's `mlflow.source.name` may mean. The client records the path as
 * it was typed and not the working folder, so a short one can mean several.
 */
export function filesMeantBy(source: string, files: string[], projectFolder: string): string[] {
  if (KERNEL.test(source)) return files.filter((file) => file.endsWith('.ipynb'));
  const ignoreCase = process.platform === 'win32' || source.includes('\\');
  const split = (file: string): string[] => segmentsOf(file, ignoreCase);
  const [named, project] = [split(source), split(projectFolder)];
  const name = named.at(-1)?.toLowerCase() ?? '';
  const namesakes = files.filter((file) => file.toLowerCase().endsWith(name));
  if (!ABSOLUTE.test(source)) return namesakes.filter((file) => endsWith(split(file), named));

  const isInside = (segments: string[]): boolean =>
    project.every((segment, index) => segments[index] === segment);
  const exact = namesakes.filter((file) => split(file).join('/') === named.join('/'));
  if (exact.length > 0 || isInside(named)) return exact;
  // The project has been moved, or is reached through a link. Its own name must still agree.
  return namesakes.filter(
    (file) => isInside(split(file)) && endsWith(named, split(file).slice(project.length - 1)),
  );
}
