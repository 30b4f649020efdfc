import { MedallionError } from '../core/errors.ts';
import type { ModelSpec } from '../project/project.ts';
import type { Handlers } from './handler.ts';
import type { OpenProject } from './open-project.ts';

/** Runs can be browsed on a server, and while `medallion.yaml` is broken. Nothing is accepted then. */
function acceptedFor(open: OpenProject, model: string): ModelSpec['accept'] {
  try {
    return open.project.models.get(model)?.accept;
  } catch (error) {
    if (error instanceof MedallionError) return undefined;
    throw error;
  }
}

export const findingQueries: Handlers<'runs/findings'> = {
  async 'runs/findings'(open, { run_id }) {
    const { readRunFindings } = await import('../training/findings/stored-findings.ts');
    const { withAcceptances } = await import('../training/findings/acceptance.ts');
    const stored = await readRunFindings(open.runs, run_id);
    return stored ? withAcceptances(stored.findings, acceptedFor(open, stored.model)) : null;
  },
};
