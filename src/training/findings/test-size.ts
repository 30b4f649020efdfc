import type { Finding } from '../../protocol/findings.ts';
import { withCommas } from '../wording.ts';
import { classCounts, type Evidence, type Scored } from './evidence.ts';

interface Count {
  count: number;
  what: string;
  /** With fewer than `serious`, a metric is mostly luck. With fewer than `note` it is rough. */
  serious: number;
  note: number;
}

function countsOf({ dataset }: Evidence, { actual, groups }: Scored): Count[] {
  const { task, classes } = dataset.target;
  const counts: Count[] = [{ count: actual.length, what: 'test rows', serious: 30, note: 100 }];
  if (groups) {
    const what = 'groups among the test rows';
    counts.push({ count: new Set(groups).size, what, serious: 10, note: 30 });
  }
  // One rare class of several moves the metrics little, but a binary model is all about its own.
  const limits = task === 'binary' ? { serious: 10, note: 30 } : { serious: 0, note: 5 };
  const rowCounts = task === 'regression' ? [] : classCounts(actual, classes);
  classes.forEach((name, label) => {
    // Rows of one group share their luck, so they count once.
    const count = groups
      ? new Set(groups.filter((_, row) => actual[row] === label)).size
      : rowCounts[label]!;
    counts.push({
      count,
      what: `test ${groups ? 'groups' : 'rows'} of class "${name}"`,
      ...limits,
    });
  });
  return counts;
}

export function findSmallTest(evidence: Evidence, test: Scored): Finding[] {
  const counts = countsOf(evidence, test);
  const serious = counts.find(({ count, serious }) => count < serious);
  const found = serious ?? counts.find(({ count, note }) => count < note);
  if (!found) return [];
  const effect = serious
    ? 'With so few, luck decides the test metrics and whether a gate passes.'
    : 'With so few, the test metrics are rough, and luck may decide a close gate.';
  const setting =
    evidence.dataset.population.split.test_where === undefined ? 'test' : 'test_where';
  const message =
    `The number of ${found.what} is ${withCommas(found.count)}. ${effect} Test on at least ` +
    `${found.note}: add rows to the table, or change "split.${setting}".`;
  return [
    { kind: 'too_few_test_rows', severity: serious ? 'serious' : 'note', columns: [], message },
  ];
}
