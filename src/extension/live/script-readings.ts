import type { RunScope } from '../../protocol/live.ts';
import type { Run } from '../../protocol/runs.ts';
import { closeness } from './patterns.ts';
import type { Logging, MetricSite, RunStart } from './python-logging.ts';
import { readingOf, type Reading } from './readings.ts';

/** MLflow's own monitor logs these, and no line of the script does. */
const SYSTEM_PREFIX = 'system/';

/** The runs that a start may have made: all but those that another start describes better. */
export function runsOfStart(start: RunStart, starts: RunStart[], runs: Run[]): Run[] {
  const score = ({ names, nested }: RunStart, run: Run): [number, number] => [
    closeness(names, run.name),
    Number(nested === (run.parent_run_id !== null)),
  ];
  return runs.filter((run) => {
    const [name, level] = score(start, run);
    return !starts
      .map((other) => score(other, run))
      .some(([rivalName, rivalLevel]) => (rivalName - name || rivalLevel - level) > 0);
  });
}

export interface ScriptRuns {
  scope: RunScope;
  /** Newest first. */
  runs: Run[];
  /** The script that made a run, if it is not the file itself. */
  ownerOf?: (run: Run) => string;
}

/** What each line has logged. A key goes to the lines that spell out most of it. */
export function readSites(
  { sites, starts }: Logging,
  { scope, runs, ownerOf }: ScriptRuns,
): Map<MetricSite, Reading[]> {
  const runsOf = new Map(starts.map((start) => [start, runsOfStart(start, starts, runs)]));
  const claims = new Map<string, number[]>();
  function claimsOn(key: string): number[] {
    const known = claims.get(key) ?? sites.map(({ keys }) => closeness(keys, key));
    claims.set(key, known);
    return known;
  }

  function read(site: MetricSite, index: number): Reading[] {
    const candidates = (site.start && runsOf.get(site.start)) ?? runs;
    const isRival = ({ start }: MetricSite): boolean =>
      !start || !site.start || start === site.start;
    const isClaimed = (key: string): boolean => {
      const claim = claimsOn(key)[index] ?? -1;
      // A line that names nothing cannot claim what another script, or MLflow itself, logged.
      const least = ownerOf || key.startsWith(SYSTEM_PREFIX) ? 1 : 0;
      return (
        claim >= least && !sites.some((it, i) => isRival(it) && (claimsOn(key)[i] ?? -1) > claim)
      );
    };
    const keysOf = (run: Run): string[] => Object.keys(run.metrics).filter(isClaimed);

    const newest = candidates.find((run) => keysOf(run).length > 0);
    if (!newest) return [];
    const current = site.start ? candidates[0] : runs.find((run) => run.parent_run_id === null);
    const context = { scope, currentSince: current?.start_time ?? 0, owner: ownerOf?.(newest) };
    const written = (key: string): number => site.keys.findIndex((it) => closeness([it], key) >= 0);
    return keysOf(newest)
      .sort((a, b) => written(a) - written(b) || a.localeCompare(b, 'en', { numeric: true }))
      .flatMap((key) => readingOf(key, candidates, context));
  }

  return new Map(sites.map((site, index) => [site, read(site, index)]));
}
