import { MedallionError, type SourceLocation } from '../core/errors.ts';
import { suggest } from '../core/suggest.ts';
import { tableDependencies } from '../lakehouse/build/dependencies.ts';
import { scoreSpecOf, type ModelSpec, type TableSpec } from '../project/project.ts';
import type { Services } from '../registry/services.ts';

interface Link {
  /** A step's id, or the name of a table that no step makes. */
  id: string;
  location: SourceLocation;
}

/** One thing that the pipeline can do. A step that writes a table has that table's name as its id. */
export type Step = { id: string; location: SourceLocation; needs: Link[] } & (
  { kind: 'table'; table: TableSpec } | { kind: 'model' | 'scores' | 'drift'; model: ModelSpec }
);

export const driftId = (model: ModelSpec): string => `drift of ${model.name}`;

export const isTable = (step: Step): boolean => step.kind === 'table';

/** Tables and models as one graph, since a table may read a model's scores. */
export class Graph {
  readonly #steps: Map<string, Step>;

  private constructor(steps: Step[]) {
    this.#steps = new Map(steps.map((step) => [step.id.toLowerCase(), step]));
  }

  static async of({ project, lakehouse }: Services): Promise<Graph> {
    using session = await lakehouse.session();
    const steps: Step[] = [];
    for (const table of project.tables.values()) {
      const needs = (await tableDependencies(session, table)).map(({ table: id, location }) => ({
        id,
        location,
      }));
      steps.push({ kind: 'table', id: table.name, table, location: table.locate(), needs });
    }
    return new Graph([...steps, ...[...project.models.values()].flatMap(modelSteps)]);
  }

  get steps(): Step[] {
    return [...this.#steps.values()];
  }

  find(id: string): Step | undefined {
    return this.#steps.get(id.toLowerCase());
  }

  /** The step that the user named. */
  step(id: string): Step {
    const step = this.find(id);
    if (step) return step;
    const known = this.steps.map((each) => each.id);
    throw new MedallionError('usage', `The project has no step "${id}". ${suggest(id, known)}`);
  }

  /** The step that writes a table which the user named. */
  tableStep(name: string): Step {
    const step = this.find(name);
    if (step?.kind === 'table' || step?.kind === 'scores') return step;
    const known = this.steps.filter(isTable).map(({ id }) => id);
    throw new MedallionError(
      'usage',
      `The project declares no table "${name}". ${suggest(name, known)}`,
    );
  }

  stepsBefore(step: Step): Step[] {
    return step.needs.flatMap(({ id }) => this.find(id) ?? []);
  }

  /**
   * The steps that come first where they are in the same run. Before a monitored model trains, its
   * Production version is judged on the scored table. That makes no cycle, since all that reads the
   * model needs that table too.
   */
  stepsAhead(step: Step): Step[] {
    const isJudged = step.kind === 'model' && step.model.monitor !== undefined;
    const scored = isJudged ? this.find(scoreSpecOf(step.model).table) : undefined;
    return [...this.stepsBefore(step), ...(scored ? [scored] : [])];
  }

  /** The targets and what they need, each after its needs. `follow` can cut the search short. */
  plan(targets: Step[], follow: (step: Step) => boolean = () => true): Step[] {
    const ordered = new Set<Step>();
    const visit = (step: Step, trail: Step[]): void => {
      if (ordered.has(step)) return;
      for (const link of follow(step) ? step.needs : []) {
        const needed = this.find(link.id);
        if (!needed) continue;
        if (trail.includes(needed)) throw cycleError(trail.slice(trail.indexOf(needed)), link);
        visit(needed, [...trail, needed]);
      }
      ordered.add(step);
    };
    for (const target of targets) visit(target, [target]);
    return [...ordered];
  }
}

function modelSteps(model: ModelSpec): Step[] {
  const { table, into } = scoreSpecOf(model);
  const trained = { id: `model ${model.name}`, location: model.locate() };
  const lookups = model.lookups.map((lookup, index) => ({
    id: lookup.table,
    location: model.locate('lookups', index, 'table'),
  }));
  const judgedOn = model.validate?.table
    ? [{ id: model.validate.table, location: model.locate('validate', 'table') }]
    : [];
  const scored = [trained, { id: table, location: model.locate('score', 'table') }, ...lookups];
  return [
    {
      kind: 'model',
      ...trained,
      model,
      needs: [{ id: model.table, location: model.locate('table') }, ...judgedOn, ...lookups],
    },
    { kind: 'scores', id: into, model, location: model.locate('score'), needs: scored },
    {
      kind: 'drift',
      id: driftId(model),
      model,
      location: model.locate('monitor'),
      needs: scored,
    },
  ];
}

function cycleError(cycle: Step[], closing: Link): MedallionError {
  const names = [...cycle, ...cycle.slice(0, 1)].map(({ id }) => id);
  return new MedallionError(
    'project',
    `These steps form a cycle, each needing the next: ${names.join(' → ')}. Remove one link.`,
    { location: closing.location },
  );
}

/** Scoring and drift can always be asked for, but a run does them only where they are declared. */
export function isDeclared(step: Step): boolean {
  if (step.kind === 'scores') return step.model.score !== undefined;
  return step.kind !== 'drift' || step.model.monitor !== undefined;
}
