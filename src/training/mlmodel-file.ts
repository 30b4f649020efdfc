import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { parse } from 'yaml';
import { MedallionError, errorCode } from '../core/errors.ts';

export interface MlModel {
  flavors: string[];
  /** Undefined where it has no signature, or one whose inputs go by position. */
  inputs?: { name: string; required?: boolean }[];
}

interface Written {
  flavors: object;
  signature?: { inputs?: string | null } | null;
}

/** What a folder's `MLmodel` file says, if it has one. */
export async function readMlModel(folder: string): Promise<MlModel | undefined> {
  const file = path.join(folder, 'MLmodel');
  try {
    const { flavors, signature } = parse(await readFile(file, 'utf8')) as Written;
    const inputs = JSON.parse(signature?.inputs ?? '[]') as NonNullable<MlModel['inputs']>;
    const named = inputs.length > 0 && inputs.every(({ name }) => typeof name === 'string');
    return { flavors: Object.keys(flavors), inputs: named ? inputs : undefined };
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    if (error instanceof Error && 'syscall' in error) throw error;
    const message = `${file} is damaged. Restore it, or log the model again.`;
    throw new MedallionError('data', message, { cause: error });
  }
}
