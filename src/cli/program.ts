import path from 'node:path';
import { Command, CommanderError } from 'commander';
import { MedallionError, toProblem } from '../core/errors.ts';
import { installedVersion } from '../core/installation.ts';
import type { OpenProject } from '../engine/open-project.ts';
import { addAssistCommands } from './commands/assist.ts';
import { addAutomationCommands } from './commands/automation.ts';
import { addConnectionCommands } from './commands/connections.ts';
import { addDriftCommand } from './commands/drift.ts';
import { addExchangeCommands } from './commands/exchange.ts';
import { addModelCommands } from './commands/models.ts';
import { addProjectCommands } from './commands/project.ts';
import { addRunCommands } from './commands/runs.ts';
import { addServeCommand } from './commands/serve.ts';
import { addSqlCommand } from './commands/sql.ts';
import { addTableCommands } from './commands/tables.ts';
import { repeated, type Context } from './context.ts';
import { EXIT, type Terminal } from './terminal.ts';

/** By their headings in the help. */
const COMMAND_GROUPS = {
  Projects: [addProjectCommands],
  Tables: [addTableCommands, addSqlCommand, addConnectionCommands],
  Models: [addModelCommands, addDriftCommand],
  Runs: [addRunCommands, addExchangeCommands],
  'Serving and automation': [addServeCommand, addAutomationCommands],
  'Questions, agents and notebooks': [addAssistCommands],
};

interface GlobalOptions {
  C?: string;
  param?: string[];
}

/** Runs one command line, and leaves its outcome in `process.exitCode`. */
export async function runCommandLine(args: string[], terminal: Terminal): Promise<void> {
  // Known before parsing, so that even a usage error is answered in JSON.
  terminal.json = args.includes('--json');
  const program = createProgram();
  let opened: OpenProject | undefined;

  const folder = (): string => path.resolve(program.opts<GlobalOptions>().C ?? '.');
  const overrides = (): Record<string, string> => parseParams(program.opts<GlobalOptions>().param);
  const openFolder = async (target: string): Promise<OpenProject> => {
    const { OpenProject } = await import('../engine/open-project.ts');
    return (opened ??= new OpenProject(target, overrides()));
  };
  const context: Context = {
    terminal,
    folder,
    overrides,
    async open() {
      const open = await openFolder(folder());
      // Even a command that needs only the runs should say when this is no project.
      open.checkSettings();
      open.warn = terminal.warn;
      return open;
    },
    async ask(method, params, elsewhere) {
      const { perform } = await import('../engine/perform.ts');
      const open = await (elsewhere === undefined ? context.open() : openFolder(elsewhere));
      return perform(open, method, params, terminal);
    },
  };
  for (const [heading, adders] of Object.entries(COMMAND_GROUPS)) {
    program.commandsGroup(`${heading}:`);
    for (const add of adders) add(program, context);
  }

  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    report(error, terminal);
  } finally {
    opened?.[Symbol.dispose]();
  }
}

function createProgram(): Command {
  return new Command('medallion')
    .description('From raw files to a monitored model.')
    .version(installedVersion(), '-V', 'print the version of Medallion')
    .option('-C <dir>', "the project's folder, if not the current one")
    .option('--json', 'print the result as one JSON value')
    .option('--param <name=value>', 'override a param of medallion.yaml', repeated)
    .option('--env <name>', 'dev, test, prod or another of the environments in medallion.yaml')
    .on('option:env', (name: string) => (process.env.MEDALLION_ENV = name))
    .configureOutput({ outputError: () => undefined })
    .exitOverride();
}

function parseParams(assignments: string[] = []): Record<string, string> {
  return Object.fromEntries(
    assignments.map((assignment) => {
      const equals = assignment.indexOf('=');
      if (equals < 1) {
        throw new MedallionError('usage', `Write --param as NAME=VALUE, not "${assignment}".`);
      }
      return [assignment.slice(0, equals), assignment.slice(equals + 1)];
    }),
  );
}

function report(error: unknown, terminal: Terminal): void {
  if (!(error instanceof CommanderError)) {
    if (process.env.MEDALLION_DEBUG) console.error(error);
    terminal.fail(toProblem(error));
  } else if (error.exitCode !== EXIT.done) {
    const cause = error.code === 'commander.help' ? 'Name a command.' : error.message;
    const message = `${cause.replace(/^error: /, '').replaceAll('\n', ' ')} (see "medallion help")`;
    terminal.fail({ reason: 'usage', message });
  }
}
