import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { draftIn } from '../core/drafts.ts';
import { MedallionError, errorCode } from '../core/errors.ts';
import type { Metrics } from '../protocol/runs.ts';
import type { Column } from '../protocol/tables.ts';
import { readStored, writeStored } from '../training/stored-file.ts';
import { rowsOf, type Aggregates, type Measured, type Tally } from './aggregates.ts';
import type { FixedCalendar } from './calendar.ts';
import type { Grouping } from './groups.ts';
import { thinTally } from './number-tally.ts';
import { decodeTally, encodeTally } from './tally-file.ts';

const FORMAT = 2;
const INDEX_FILE = 'baseline.json';

/** Up to this many distinct values, a column is kept whole and every figure is exact. */
const MAX_VALUES = 1_000_000;
/** 320 MB, which the columns of a wide table share. */
const MAX_VALUES_IN_ALL = 40_000_000;

/** What a version's training and test rows were like. A column is read only when it is asked for. */
export interface Baseline {
  rows: number;
  test: Measured;
  grouping?: Grouping;
  /** False for format 1, which kept only the metrics and the scores of the test rows. */
  isComplete: boolean;
  /** Of the test rows. A model is surer of its training rows than it will be of any others. */
  score: () => Promise<Tally>;
  /** The same with these columns held still. Undefined if it was stored for other columns. */
  fixedScore: (columns: Column[]) => Promise<FixedScore | undefined>;
  feature: (name: string) => Promise<Tally>;
}

interface FixedScore {
  calendar: FixedCalendar;
  score: Tally;
}

interface Index {
  rows: number;
  test_metrics: Metrics;
  /** A feature's file is named after its place here. */
  features: string[];
  test?: Omit<Measured, 'metrics'> & { calendar: FixedCalendar; grouping?: Grouping };
}

type Part = number | 'test-score' | 'fixed-score';

/** What the test rows give to a baseline. */
export interface TestContents {
  measured: Measured;
  score: Tally;
  fixed: FixedScore | undefined;
  grouping: Grouping | undefined;
}

interface Contents {
  rows: number;
  features: Aggregates['features'];
  /** How many of the features are numbers, dates or times. */
  orderedFeatures: number;
  /** It is called once the features have been read. */
  test: () => Promise<TestContents>;
}

const fileOf = (folder: string, part: Part): string => path.join(folder, `${part}.tally`);

function writeTally(file: string, tally: Tally, maxValues = MAX_VALUES): Promise<void> {
  return writeFile(file, encodeTally(tally instanceof Map ? tally : thinTally(tally, maxValues)));
}

function writeIndex(
  folder: string,
  training: Pick<Index, 'rows' | 'features'>,
  { measured: { metrics, ...test }, fixed, grouping }: TestContents,
): Promise<void> {
  const known = Object.entries(metrics).filter(([, value]) => Number.isFinite(value));
  const index: Index = {
    ...training,
    test_metrics: Object.fromEntries(known),
    test: { ...test, calendar: fixed?.calendar ?? [], grouping },
  };
  return writeStored(path.join(folder, INDEX_FILE), FORMAT, index);
}

/** The folder appears whole or not at all. Where two processes write it, the first one's stays. */
export async function writeBaseline(folder: string, contents: Contents): Promise<void> {
  const draft = draftIn(path.dirname(folder));
  const maxValues = Math.min(MAX_VALUES, Math.floor(MAX_VALUES_IN_ALL / contents.orderedFeatures));
  try {
    await mkdir(draft, { recursive: true });
    const features: string[] = [];
    for await (const { column, all } of contents.features) {
      await writeTally(fileOf(draft, features.length), all, maxValues);
      features.push(column.name);
    }
    const test = await contents.test();
    await writeTally(fileOf(draft, 'test-score'), test.score);
    if (test.fixed) await writeTally(fileOf(draft, 'fixed-score'), test.fixed.score);
    await writeIndex(draft, { rows: contents.rows, features }, test);
    await rename(draft, folder).catch((error: unknown) => {
      if (!existsSync(folder)) throw error;
    });
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

/** Adds what format 1 lacks. The index goes last, so a reader never finds it ahead of its files. */
export async function completeBaseline(folder: string, test: TestContents): Promise<void> {
  const { rows, features } = (await readStored<Index>(path.join(folder, INDEX_FILE), FORMAT))!;
  if (test.fixed) {
    const draft = draftIn(folder);
    await writeTally(draft, test.fixed.score);
    await rename(draft, fileOf(folder, 'fixed-score'));
  }
  await writeIndex(folder, { rows, features }, test);
}

/** Undefined if none was stored. */
export async function readBaseline(folder: string): Promise<Baseline | undefined> {
  if (!existsSync(folder)) return undefined;
  const fix = 'Delete that folder, and the next check makes it again from the training rows.';
  const unusable = (fault: string): MedallionError =>
    new MedallionError('data', `The drift baseline in ${folder} ${fault}. ${fix}`);
  const index = await readStored<Index>(path.join(folder, INDEX_FILE), FORMAT).catch(
    (error: unknown) => {
      if (!(error instanceof MedallionError) || error.reason !== 'data') throw error;
    },
  );
  if (!index) throw unusable('is damaged');

  async function read(part: Part): Promise<Tally> {
    const tally = await readFile(fileOf(folder, part)).then(decodeTally, (error: unknown) => {
      if (errorCode(error) !== 'ENOENT') throw error;
    });
    if (!tally) throw unusable('is damaged');
    return tally;
  }
  const { calendar = [], grouping, evidence, rows } = index.test ?? {};
  return {
    rows: index.rows,
    test: { rows: rows ?? rowsOf(await read('test-score')), metrics: index.test_metrics, evidence },
    grouping,
    isComplete: index.test !== undefined,
    score: () => read('test-score'),
    async fixedScore(columns) {
      const isHeld = ({ name }: Column): boolean => calendar.some((it) => it.name === name);
      if (columns.length !== calendar.length || !columns.every(isHeld)) return undefined;
      return { calendar, score: await read(calendar.length > 0 ? 'fixed-score' : 'test-score') };
    },
    feature(name) {
      const place = index.features.indexOf(name);
      return place < 0 ? Promise.reject(unusable(`has no column "${name}"`)) : read(place);
    },
  };
}
