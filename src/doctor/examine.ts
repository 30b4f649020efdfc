import { messageOf } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { Diagnosis, Finding } from '../protocol/doctor.ts';

export interface Skipped {
  skipped: string;
}

/** By name. Each says what it found, or throws what is wrong. */
export type Checks = Record<string, () => string | Skipped | Promise<string | Skipped>>;

/** Does every check, whatever becomes of the others. */
export async function examine(checks: Checks, task: Task): Promise<Diagnosis> {
  const findings: Finding[] = [];
  for (const [name, check] of Object.entries(checks)) {
    task.progress({ message: `Checking: ${name}` });
    try {
      const found = await check();
      findings.push(
        typeof found === 'string'
          ? { name, status: 'ok', detail: found }
          : { name, status: 'skipped', detail: found.skipped },
      );
    } catch (error) {
      task.signal.throwIfAborted();
      findings.push({ name, status: 'failed', detail: messageOf(error) });
    }
  }
  return { passed: findings.every(({ status }) => status !== 'failed'), checks: findings };
}
