import { MedallionError } from '../core/errors.ts';
import type { Stage, Validation } from '../protocol/models.ts';
import type { TrackingStore } from '../tracking/tracking-store.ts';
import { existingVersion, type VersionKey } from './records.ts';
import { renameRegisteredModel } from './registered-models.ts';
import { Registry } from './registry.ts';
import { moveVersion } from './stages.ts';

/** What a client's changes need from `medallion.yaml`. The engine supplies it. */
export interface Gatekeeper {
  declares: (model: string) => boolean;
  validate: (version: VersionKey) => Promise<Validation>;
}

interface Gated {
  tracking: TrackingStore;
  gatekeeper: Gatekeeper;
}

/** A declared model enters Production only as Promote would put it there. */
export async function movePastGates(
  { tracking, gatekeeper }: Gated,
  key: VersionKey,
  move: { stage: Stage; archive: boolean },
): Promise<void> {
  const { stage, model } = existingVersion(tracking.database, key);
  if (move.stage !== 'Production' || stage === 'Production' || !gatekeeper.declares(key.name)) {
    moveVersion(tracking.database, key, move);
    return;
  }
  const { name, version } = key;
  const { passed, checks, production } = await gatekeeper.validate(key);
  if (!passed) {
    const failures = checks.filter((check) => !check.passed);
    throw new MedallionError(
      'gate',
      `${name} version ${version} cannot go to Production. It fails ` +
        `${failures.map((check) => `"${check.name}" (${check.detail})`).join(', ')}. To override, run ` +
        `medallion promote ${name} --version ${version} --force --reason "…".`,
    );
  }
  tracking.database.transaction(() => {
    // The name could have passed to another model while this one was checked.
    if (existingVersion(tracking.database, key).model !== model) {
      throw new MedallionError('conflict', `${name} was replaced while it was checked. Try again.`);
    }
    new Registry(tracking).promote(name, version, {
      replacing: production?.version ?? null,
      checks,
    });
  });
}

/** Taking a declared model's name would be a way into Production around its gates. */
export function renamePastGates({ tracking, gatekeeper }: Gated, name: string, to: string): void {
  const production = new Registry(tracking).production(name);
  if (production && to !== name && gatekeeper.declares(to)) {
    throw new MedallionError(
      'gate',
      `medallion.yaml declares ${to}, and version ${production.version} of ${name} has not passed ` +
        'its gates. Move that version out of Production first.',
    );
  }
  renameRegisteredModel(tracking.database, name, to);
}
