import { execFileSync } from 'node:child_process';

/** Every process but those that have ended and only wait to be reaped. */
function processes() {
  const columns = ['-A', '-ww', '-o', 'pid=,ppid=,stat=,args='];
  return execFileSync('ps', columns, { encoding: 'utf8' })
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , state]) => !state.startsWith('Z'))
    .map(([pid, parent, , ...args]) => ({ pid: +pid, parent: +parent, command: args.join(' ') }));
}

export const isRunning = (pid: number) => processes().some((each) => each.pid === pid);

/** The ids of the processes below `root` that run this script. */
export function descendants(root: number, script: string) {
  const all = processes();
  const below = (pid: number) =>
    all.filter(({ parent }) => parent === pid).flatMap((child) => [child, ...below(child.pid)]);
  return below(root)
    .filter(({ command }) => command.includes(script))
    .map(({ pid }) => pid);
}
