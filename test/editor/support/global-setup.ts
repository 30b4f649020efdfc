import { mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { findBrowser } from '../../../scripts/lib/browser.ts';
import {
  createProfile,
  hasCodeServer,
  installExtension,
} from '../../../scripts/lib/code-server.ts';
import { buildEverything, packageExtension } from '../../../scripts/lib/vsix.ts';

/** Packages the extension and installs it once, into a profile that every editor test copies. */
export default async function setUp({ provide }) {
  if (!hasCodeServer() || !findBrowser()) return;
  const profile = mkdtempSync(path.join(os.tmpdir(), 'medallion-editor-'));
  const vsix = path.join(profile, 'medallion.vsix');
  createProfile(profile, {
    // The theme then follows the browser's, which a test can switch.
    'window.autoDetectColorScheme': true,
    'workbench.reduceMotion': 'on',
    'workbench.tips.enabled': false,
    'security.workspace.trust.startupPrompt': 'never',
    'git.enabled': false,
    'editor.cursorBlinking': 'solid',
  });
  buildEverything();
  await packageExtension(vsix);
  installExtension(profile, vsix);
  provide('editorProfile', profile);
  return () => rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
}
