import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';
import { messageOf } from '../../core/errors.ts';
import type { Project } from '../projects/project.ts';
import type { Projects } from '../projects/projects.ts';
import type { TrackingEnvironment } from './variables.ts';

type Storage = Pick<vscode.ExtensionContext, 'secrets' | 'workspaceState'>;

/**
 * Each project's MLflow server, started on first use. The token belongs to the project and the port
 * to the workspace, so two windows each run a server of their own on the one store.
 */
export class Servers {
  readonly #storage: Storage;
  readonly #log: vscode.LogOutputChannel;
  readonly #tokens = new Map<string, Promise<string>>();
  readonly #urls = new WeakMap<Project, string>();
  readonly #moves = new vscode.EventEmitter<void>();
  readonly #subscription: vscode.Disposable;

  /** A server has a new address, because its port was taken while it was down. */
  readonly onDidMove = this.#moves.event;

  constructor(storage: Storage, projects: Projects, log: vscode.LogOutputChannel) {
    this.#storage = storage;
    this.#log = log;
    // A restarted engine reports that everything changed, and scripts are waiting for the server.
    this.#subscription = projects.onDidChange(({ project, topics }) => {
      if (topics.includes('project') && this.#urls.has(project)) void this.tryEnvironment(project);
    });
  }

  /** The variables that make MLflow's client log to this project. */
  async environment(project: Project): Promise<TrackingEnvironment> {
    const { workspaceState } = this.#storage;
    const portKey = `server.port:${project.folder}`;
    const token = await this.#token(project.folder);
    const { url } = await project.ask('server/start', {
      token,
      port: workspaceState.get<number>(portKey),
      scheme: vscode.env.uriScheme,
    });
    const before = this.#urls.get(project);
    if (url !== before) {
      this.#urls.set(project, url);
      this.#log.info(`MLflow's API for ${project.label} is at ${url}.`);
      await workspaceState.update(portKey, Number(new URL(url).port));
      if (before) this.#moves.fire();
    }
    return { MLFLOW_TRACKING_URI: url, MLFLOW_TRACKING_TOKEN: token };
  }

  /** For work that nobody asked for, whose failure belongs in the log. */
  tryEnvironment(project: Project): Promise<TrackingEnvironment | undefined> {
    return this.environment(project).catch((error: unknown) => {
      this.#log.error(`MLflow's API for ${project.label} is not served: ${messageOf(error)}`);
      return undefined;
    });
  }

  /** Undefined until its server has started. */
  urlOf(project: Project): string | undefined {
    return this.#urls.get(project);
  }

  dispose(): void {
    this.#subscription.dispose();
  }

  #token(folder: string): Promise<string> {
    const token = this.#tokens.get(folder) ?? this.#keptToken(`server.token:${folder}`);
    this.#tokens.set(folder, token);
    return token;
  }

  async #keptToken(key: string): Promise<string> {
    const { secrets } = this.#storage;
    const fresh = randomBytes(24).toString('hex');
    try {
      const kept = await secrets.get(key);
      if (kept) return kept;
      await secrets.store(key, fresh);
    } catch (error) {
      this.#log.warn(`The server's token will not outlast this window: ${messageOf(error)}`);
    }
    return fresh;
  }
}
