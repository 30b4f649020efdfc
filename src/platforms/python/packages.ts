import { MedallionError } from '../../core/errors.ts';
import { HOW_TO_CHOOSE, type Interpreter } from './interpreter.ts';

/** Modules that people train with, and the package of each. Any other may be the user's own. */
const PACKAGES = new Map([
  ...[
    ...['catboost', 'cloudpickle', 'keras', 'lightgbm', 'mlflow', 'numpy', 'pandas', 'pyarrow'],
    ...['scipy', 'skops', 'statsmodels', 'tensorflow', 'torch', 'xgboost'],
  ].map((name) => [name, name] as const),
  ['cv2', 'opencv-python'],
  ['imblearn', 'imbalanced-learn'],
  ['PIL', 'pillow'],
  ['sklearn', 'scikit-learn'],
  ['yaml', 'pyyaml'],
]);

/** A word as the user's shell needs it. */
function quoted(word: string): string {
  if (process.platform === 'win32') return /^[\w.:\\=-]+$/.test(word) ? word : `"${word}"`;
  return /^[\w./=+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

function installCommand({ executable, has_pip }: Interpreter, packages: string[]): string {
  // An environment that uv made has no pip.
  const start = has_pip
    ? [executable, '-m', 'pip', 'install']
    : ['uv', 'pip', 'install', '--python', executable];
  return [...start, ...packages].map(quoted).join(' ');
}

const normal = (name: string): string => name.toLowerCase().replaceAll(/[_.]/g, '-');

/** `pinned` are the lines of a stored model's requirements.txt, whose versions are preferred. */
export function missingPackages(
  interpreter: Interpreter,
  modules: string[],
  pinned: string[] = [],
): MedallionError {
  const pinOf = (name: string) =>
    pinned.find(
      (line) => /^[\w.-]+==[\w.+!]+$/.test(line) && normal(line).startsWith(`${normal(name)}==`),
    );
  const packages = modules.map((module) => PACKAGES.get(module) ?? module);
  const wanted = packages.map((name) => pinOf(name) ?? name);
  const [unknown] = modules.filter((module) => !PACKAGES.has(module) && !pinOf(module));
  const ifOwn = unknown ? ` If ${unknown} is your own code, put it in the project's folder.` : '';
  return new MedallionError(
    'system',
    `Python ${interpreter.version} at ${interpreter.executable} lacks ${packages.join(', ')}.` +
      `${ifOwn} ${HOW_TO_CHOOSE} To install what is missing, run: ` +
      installCommand(interpreter, wanted),
  );
}
