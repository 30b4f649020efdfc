import type { Lakehouse } from '../../lakehouse/lakehouse.ts';
import type { ModelVersion } from '../../protocol/models.ts';
import { candidateVersion } from '../../registry/choose-version.ts';
import type { Registry } from '../../registry/registry.ts';
import type { RunStore } from '../../tracking/run-store.ts';

export interface Stores {
  lakehouse: Lakehouse;
  runs: RunStore;
  registry: Registry;
}

/** The version that is named, or else the one in Production, or else the newest. */
export function versionOf(
  { registry }: Stores,
  { model, version }: { model: string; version?: number },
): ModelVersion {
  const production = version === undefined ? registry.production(model) : undefined;
  return production ?? candidateVersion(registry, model, version);
}

export const tableFolder = ({ lakehouse }: Stores, table: string): string =>
  lakehouse.table(table).folder;
