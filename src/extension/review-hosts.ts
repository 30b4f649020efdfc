import { t } from '@vscode/l10n';
import { approveHost } from './approve-host.ts';
import type { Services, Subject } from './command.ts';
import { tell } from './notifications.ts';
import { pickProject } from './pickers.ts';

/** Offers to approve each host that the project names and that is being refused. */
export async function reviewHosts(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const tables = await project.ask('tables/list', { wait: false });
  const hosts = new Set(tables.flatMap((it) => (it.version === null && it.unapproved_host) || []));
  if (hosts.size === 0) {
    const host = (await project.ask('project/check', {}))?.unapproved_host;
    if (host) hosts.add(host);
    else tell('info', t('No host is waiting for your approval.'));
  }
  for (const host of hosts) {
    const question = t(
      'This project names {0}. If you approve it, Medallion sends your credentials there, for any project.',
      host,
    );
    tell('warning', question, { [t('Approve {0}', host)]: () => approveHost(host) });
  }
}
