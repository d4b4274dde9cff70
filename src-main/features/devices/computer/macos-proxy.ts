import { UserError } from '../../../../src-shared/user-error.ts';
import type { Command, Run } from '../programs.ts';
import { isOurs, type Plan } from '../undo/plan.ts';

const networksetup = (...args: string[]): Command => ['/usr/sbin/networksetup', ...args];

const field = (output: string, name: string): string =>
  new RegExp(`^${name}: *(.*)$`, 'm').exec(output)?.[1]?.trim() ?? '';

/** After its line of explanation it lists a service a line, with `*` before those that are switched off. */
async function enabledServices(run: Run): Promise<string[]> {
  const lines = (await run(networksetup('-listallnetworkservices'))).split('\n').slice(1);
  return lines.filter((line) => line !== '' && !line.startsWith('*'));
}

export async function planMacProxy(run: Run, port: number): Promise<Plan> {
  const plan: Plan = { title: 'The system proxy', apply: [], restore: [] };
  for (const service of await enabledServices(run)) {
    // A PAC file would win over the proxies that are set here.
    const pac = field(await run(networksetup('-getautoproxyurl', service)), 'Enabled') === 'Yes';
    for (const kind of ['webproxy', 'securewebproxy']) {
      const read = networksetup(`-get${kind}`, service);
      const output = await run(read);
      if (field(output, 'Authenticated Proxy Enabled') === '1') {
        throw new UserError(
          `The proxy of ${service} has a password, which Tapline cannot read and so could not put back. Change it in System Settings.`,
        );
      }
      const [server, was] = [field(output, 'Server'), field(output, 'Port')];
      const kept = server !== '' && !isOurs(server, was, port);
      const commands = [
        ...(pac ? [networksetup('-setautoproxystate', service, 'on')] : []),
        // Setting a proxy switches it on, so its state comes after.
        ...(kept ? [networksetup(`-set${kind}`, service, server, was)] : []),
        networksetup(`-set${kind}state`, service, kept && field(output, 'Enabled') === 'Yes' ? 'on' : 'off'),
      ];
      plan.apply.push(networksetup(`-set${kind}`, service, '127.0.0.1', String(port)));
      plan.restore.push({ ours: { command: read, prints: `Port: ${port}` }, commands });
    }
    if (pac) plan.apply.push(networksetup('-setautoproxystate', service, 'off'));
  }
  if (plan.apply.length === 0) throw new UserError('This Mac has no network service that is switched on.');
  return plan;
}
