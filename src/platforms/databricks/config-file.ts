import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { errorCode, MedallionError } from '../../core/errors.ts';

export type Section = Partial<Record<string, string>>;

export interface ConfigFile {
  file: string;
  profiles: Map<string, Section>;
  defaultProfile: string;
}

const SETTINGS = '__settings__';

/** A file that is not there has no profiles. */
export function readConfigFile(): ConfigFile {
  const named = process.env.DATABRICKS_CONFIG_FILE || '~/.databrickscfg';
  const file = path.resolve(named.replace(/^~(?=[/\\])/, () => os.homedir()));
  const profiles = sectionsOf(textOf(file), file);
  const defaultProfile = profiles.get(SETTINGS)?.default_profile || 'DEFAULT';
  profiles.delete(SETTINGS);
  return { file, profiles, defaultProfile };
}

function textOf(file: string): string {
  try {
    const bytes = readFileSync(file);
    // Windows PowerShell writes UTF-16, or else the code page.
    const encoding = isUtf8(bytes) ? 'utf-8' : bytes[0] === 0xff ? 'utf-16le' : 'windows-1252';
    return new TextDecoder(encoding).decode(bytes);
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return '';
    throw new MedallionError('connection', `Cannot read ${file} (${String(errorCode(error))}).`);
  }
}

/** npm's INI readers split a section's name at its dots and Databricks does not. */
function sectionsOf(text: string, file: string): Map<string, Section> {
  const sections = new Map<string, Section>();
  let section: Section | undefined;
  for (const [index, written] of text.split(/\r\n?|\n/).entries()) {
    const line = written.trim();
    if (/^($|[#;])/.test(line)) continue;
    const name = /^\[([^\]]+)\]/.exec(line)?.[1]?.trim();
    const mark = line.search(/[=:]/);
    if (name !== undefined) {
      sections.set(name, (section = sections.get(name) ?? {}));
    } else if (section && mark > 0) {
      const value = line
        .slice(mark + 1)
        .trim()
        .replace(/\s+[#;].*/, '');
      section[line.slice(0, mark).trim().toLowerCase()] = value.replace(/^(["'])(.*)\1$/, '$2');
    } else {
      // The line is not quoted, since it may be a token.
      throw new MedallionError(
        'connection',
        'This line of the Databricks profiles is neither "[profile]" nor "key = value" under one.',
        { location: { file, line: index + 1, column: 1 } },
      );
    }
  }
  return sections;
}
