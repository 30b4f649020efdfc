/** The versions of a table that registered models were trained on, which a vacuum keeps. */
import { digestOf } from '../core/digest.ts';
import type { Pin } from '../protocol/upkeep.ts';
import type { DeltaTable } from './delta/table.ts';
import { SidecarFiles } from './sidecar-files.ts';
import { inParallel } from './storage/in-parallel.ts';

/** A file for each pin, so that two registries never write the same one. */
const pinsIn = (table: DeltaTable) => new SidecarFiles<Pin>(table, 'pins');

export function pinName(pin: Pin): string {
  return digestOf([pin.environment, pin.run_id, pin.model, pin.model_version, pin.table_version]);
}

/** Reads none of those in `known`. */
export async function readPins(table: DeltaTable, known: Pin[] = []): Promise<Pin[]> {
  const files = pinsIn(table);
  const byName = new Map(known.map((pin) => [pinName(pin), pin]));
  const pins = await inParallel(
    await files.names(),
    async (name) => byName.get(name) ?? (await files.read(name)),
  );
  return pins.filter((pin) => pin !== undefined);
}

export function addPin(table: DeltaTable, pin: Pin): Promise<void> {
  return pinsIn(table).add(pinName(pin), pin);
}

export function removePin(table: DeltaTable, pin: Pin): Promise<void> {
  return pinsIn(table).remove(pinName(pin));
}
