import { evenlySpaced } from '../../learn/row-batches.ts';
import type { Finding } from '../../protocol/findings.ts';
import { readTogether } from '../number-stream.ts';
import { findNoGain } from './baseline.ts';
import { findMiscalibration } from './calibration.ts';
import { findClassLeakage } from './class-leakage.ts';
import { duplicatesReader, findDuplicates } from './duplicates.ts';
import { type Evidence, scoredAt, scoredTestRows } from './evidence.ts';
import { groupColumns, testsTheFuture } from './group-columns.ts';
import { findGroupLeakage, groupReader } from './group-leakage.ts';
import { leakSample } from './leak-sample.ts';
import { findNumberLeakage } from './number-leakage.ts';
import { withFeatures } from './repeats.ts';
import { findSmallTest } from './test-size.ts';

/** Enough to show a result that is too good, or probabilities that are off by enough to matter. */
const MAX_TEST_ROWS = 40_000;

/** Finds the repeats of whole rows and of each id, in one pass. */
async function readRepeats(evidence: Evidence) {
  const { session, dataset } = evidence;
  const columns = await groupColumns(evidence);
  const ofGroups = columns.map((column) => groupReader(dataset, column));
  const ofRows = duplicatesReader(dataset);
  const readers = ofRows ? [...ofGroups, ofRows] : ofGroups;
  if (readers.length > 0) await readTogether(session, dataset.population, readers);
  return {
    groupings: columns.map((column, at) => ({ ...column, repeats: ofGroups[at]!.repeats() })),
    copies: ofRows?.repeats(),
  };
}

/** Every reason to doubt a tested model. The same evidence always gives the same findings. */
export async function examine(evidence: Evidence): Promise<Finding[]> {
  const { dataset } = evidence;
  const test = scoredTestRows(evidence);
  const { groupings, copies } = await readRepeats(evidence);
  const isForecast = groupings.length > 0 && (await testsTheFuture(evidence));
  const groups = await findGroupLeakage(evidence, { test, testsTheFuture: isForecast }, groupings);
  const duplicates = copies ? findDuplicates(evidence, test, copies) : [];

  // A result that is known to come from repeats says nothing against any column.
  let { grouped } = groups;
  if (copies && duplicates.length > 0) grouped ??= await withFeatures(dataset, copies);
  const someTest = scoredAt(test, evenlySpaced(test.actual.length, MAX_TEST_ROWS));
  const honestTest = grouped ? undefined : someTest;
  const sample = leakSample(dataset, grouped);
  const leaks =
    dataset.objective.kind === 'regression'
      ? findNumberLeakage(evidence, sample, honestTest)
      : await findClassLeakage(evidence, sample, honestTest);

  const size = findSmallTest(evidence, test);
  const isMeasurable = size.every(({ severity }) => severity !== 'serious');
  const quality = isMeasurable
    ? [...findNoGain(evidence, test), ...findMiscalibration(evidence, someTest)]
    : [];
  return [...leaks, ...groups.findings, ...duplicates, ...size, ...quality];
}
