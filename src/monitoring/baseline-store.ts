import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { draftIn } from '../core/drafts.ts';
import { MedallionError, errorCode } from '../core/errors.ts';
import type { Metrics } from '../protocol/runs.ts';
import { readStored, writeStored } from '../training/stored-file.ts';
import type { Aggregates, Tally } from './aggregates.ts';
import { thinTally } from './number-tally.ts';
import { decodeTally, encodeTally } from './tally-file.ts';

const FORMAT = 1;
const INDEX_FILE = 'baseline.json';

/** Up to this many distinct values, a column is kept whole and every figure is exact. */
const MOST_VALUES = 1_000_000;
/** 320 MB, which the columns of a wide table share. */
const MOST_VALUES_IN_ALL = 40_000_000;

/** What a version's training rows were like. A column is read only when it is asked for. */
export interface Baseline {
  rows: number;
  testMetrics: Metrics;
  score: () => Promise<Tally>;
  testScore: () => Promise<Tally>;
  feature: (name: string) => Promise<Tally>;
}

interface Index {
  rows: number;
  test_metrics: Metrics;
  /** A feature's file is named after its place here. */
  features: string[];
}

type Part = number | 'score' | 'test-score';

interface Contents {
  training: Aggregates;
  /** How many of its features are numbers, dates or times. */
  orderedFeatures: number;
  test: { score: Tally; metrics: Metrics };
}

const fileOf = (folder: string, part: Part): string => path.join(folder, `${part}.tally`);

/** The folder appears whole or not at all. Where two processes write it, the first one's stays. */
export async function writeBaseline(
  folder: string,
  { training, orderedFeatures, test }: Contents,
): Promise<void> {
  const draft = draftIn(path.dirname(folder));
  const most = Math.min(MOST_VALUES, Math.floor(MOST_VALUES_IN_ALL / orderedFeatures));
  const write = (part: Part, tally: Tally): Promise<void> =>
    writeFile(
      fileOf(draft, part),
      encodeTally(
        tally instanceof Map
          ? tally
          : thinTally(tally, typeof part === 'number' ? most : MOST_VALUES),
      ),
    );
  const known = Object.entries(test.metrics).filter(([, value]) => Number.isFinite(value));
  const index: Index = {
    rows: training.rows,
    test_metrics: Object.fromEntries(known),
    features: [],
  };
  try {
    await mkdir(draft, { recursive: true });
    await write('score', training.score.all);
    await write('test-score', test.score);
    for await (const { column, all } of training.features) {
      await write(index.features.length, all);
      index.features.push(column.name);
    }
    await writeStored(path.join(draft, INDEX_FILE), FORMAT, index);
    await rename(draft, folder).catch((error: unknown) => {
      if (!existsSync(folder)) throw error;
    });
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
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
  return {
    rows: index.rows,
    testMetrics: index.test_metrics,
    score: () => read('score'),
    testScore: () => read('test-score'),
    feature(name) {
      const place = index.features.indexOf(name);
      return place < 0 ? Promise.reject(unusable(`has no column "${name}"`)) : read(place);
    },
  };
}
