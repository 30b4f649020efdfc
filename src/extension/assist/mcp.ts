import * as vscode from 'vscode';
import type { Services } from '../command.ts';
import { runtimes } from '../engine/editor-engine.ts';
import { variablesFor } from '../engine/variables.ts';

/** Offers VS Code's agents one `medallion mcp` for each project. */
export function offerMcpServers(
  context: vscode.ExtensionContext,
  { projects, secrets }: Pick<Services, 'projects' | 'secrets'>,
): vscode.Disposable {
  const changes = new vscode.EventEmitter<void>();
  const script = context.asAbsolutePath('dist/cli.js');

  async function provideMcpServerDefinitions(): Promise<vscode.McpStdioServerDefinition[]> {
    await projects.found;
    const [runtime] = runtimes();
    // The user did not start this server, so its being there is no consent.
    const values = vscode.workspace.getConfiguration('medallion').get<boolean>('ask.shareValues');
    return projects.all.map(
      ({ folder, label, whereabouts }) =>
        new vscode.McpStdioServerDefinition(
          `Medallion: ${[whereabouts, label].filter(Boolean).join('/')}`,
          runtime?.executable ?? process.execPath,
          [script, '-C', folder, 'mcp', ...(values ? [] : ['--no-values'])],
          { ...runtime?.variables, ELECTRON_RUN_AS_NODE: '1' },
        ),
    );
  }

  return vscode.Disposable.from(
    changes,
    projects.onDidChangeList(() => changes.fire()),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration('medallion')) changes.fire();
    }),
    vscode.lm.registerMcpServerDefinitionProvider('medallion', {
      onDidChangeMcpServerDefinitions: changes.event,
      provideMcpServerDefinitions,
      // VS Code stores the definitions, so secrets are added only as a server starts.
      async resolveMcpServerDefinition({
        label,
        command,
        args,
        env,
      }: vscode.McpStdioServerDefinition) {
        const folder = args[args.indexOf('-C') + 1] ?? '';
        const variables = await variablesFor({ folder, method: 'models/train', secrets });
        return new vscode.McpStdioServerDefinition(label, command, args, { ...variables, ...env });
      },
    }),
  );
}
