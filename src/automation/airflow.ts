import path from 'node:path';
import { currentEnvironment } from '../core/environment.ts';
import { MedallionError } from '../core/errors.ts';
import { installedPath } from '../core/installation.ts';
import { driftId, Graph, isDeclared } from '../pipeline/graph.ts';
import type { Schedule } from '../project/automation-schema.ts';
import type { Params } from '../project/params.ts';
import type { GenerateOptions } from '../protocol/automation.ts';
import type { Services } from '../registry/services.ts';
import { asIdentifier, commandSettings, writeGenerated } from './generated-file.ts';

/** JSON's strings and lists of them are Python's too. */
const literal = (value: string | string[]): string =>
  typeof value === 'string' ? JSON.stringify(value) : `[${value.map(literal).join(', ')}]`;

/** Writes a DAG with a task for each step. No shell or template stands between it and Medallion. */
export async function generateAirflow(
  services: Services,
  overrides: Params,
  options: GenerateOptions,
): Promise<{ file: string }> {
  const { name, folder, schedule } = services.project;
  const graph = await Graph.of(services);
  const steps = graph.plan(graph.steps.filter(isDeclared));
  const environment = currentEnvironment();
  const id = asIdentifier(environment ? `${name}_${environment}` : name);
  const needs = steps.map((step) => {
    const before = new Set(graph.stepsAhead(step).map((needed) => needed.id));
    // Side by side, both tasks would check drift and respond to it.
    if (step.kind === 'scores' && step.model.monitor?.on_red) before.add(driftId(step.model));
    return `    ${literal(step.id)}: ${literal([...before])},\n`;
  });
  const zone = schedule?.timezone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone;

  const text = `"""Written by "medallion generate airflow". Generate it again when the steps change."""

import subprocess
from datetime import timedelta

import pendulum
from airflow.sdk import DAG, task

# Both must be true of the machine that Airflow's workers run on.
MEDALLION = ${literal(['node', installedPath('bin', 'medallion.js')])}
PROJECT = ${literal(folder)}

SETTINGS: list[str] = ${literal(commandSettings(overrides))}

# Each step, with those that it needs.
STEPS: dict[str, list[str]] = {
${needs.join('')}}


@task
def run_step(index: int) -> None:
    only = ["--only", list(STEPS)[index]]
    subprocess.run([*MEDALLION, "-C", PROJECT, *SETTINGS, "run", "--scheduled", *only], check=True)


with DAG(
    dag_id=${literal(id)},
    schedule=${schedule ? literal(fiveFields(schedule)) : 'None'},
    start_date=pendulum.datetime(2025, 1, 1, tz=${literal(zone)}),
    catchup=False,
    max_active_runs=1,
    default_args={"retries": ${schedule?.retries ?? 0}, "retry_delay": timedelta(seconds=${schedule?.retry_seconds ?? 0})},
    tags=["medallion"],
):
    tasks = {
        step: run_step.override(task_id=step.replace(" ", "_"))(index)
        for index, step in enumerate(STEPS)
    }
    for step, needs in STEPS.items():
        for needed in needs:
            tasks[needed] >> tasks[step]
`;
  const file = path.join(folder, 'dags', `medallion_${id.replace(/\W/g, '_')}.py`);
  return writeGenerated(file, text, options);
}

/** Airflow would take a sixth field for the last, where ours is the first. */
function fiveFields({ cron }: Schedule): string {
  if (cron.split(/\s+/).length <= 5) return cron;
  throw new MedallionError(
    'project',
    `Airflow cannot schedule by the second. Give "${cron}" five fields, from the minute on.`,
  );
}
