import type { Subject } from '../command.ts';
import { pickIfSeveral } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { inProduction } from './describe-version.ts';

/** One of the models that have a version in Production. */
export async function pickLiveModel(
  project: Project,
  subject: Subject,
  question: string,
): Promise<string> {
  if (subject.model) return subject.model;
  const choices = (await project.ask('models/list', {})).flatMap(({ name, versions }) => {
    const live = inProduction(versions);
    return live ? [{ label: name, description: `version ${live.version}`, value: name }] : [];
  });
  const whenNone = 'No model is in Production yet. Train one, then run "Medallion: Promote".';
  return pickIfSeveral(question, choices, whenNone);
}
