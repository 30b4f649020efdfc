import * as vscode from 'vscode';

/** The setting is machine-scoped, so no workspace can approve a host for itself. */
export async function approveHost(host: string): Promise<void> {
  const settings = vscode.workspace.getConfiguration('medallion');
  const hosts = new Set([...settings.get<string[]>('approvedHosts', []), host]);
  await settings.update('approvedHosts', [...hosts], vscode.ConfigurationTarget.Global);
}
