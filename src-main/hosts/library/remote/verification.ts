import type { Verification } from '../../../../src-shared/api/rules.ts';
import type { ApiConnection } from './connection.ts';

/** Whether expectations are used up: all of a running Tapline's, or only those of the rules with these ids. */
export async function verificationOf(connection: ApiConnection, ids?: readonly string[]): Promise<Verification> {
  const whole = await connection.request('GET /verification');
  if (!ids) return whole;
  const { rules } = await connection.request('GET /rules');
  const unused = rules.flatMap(({ id, hits, rule: { times = 0, enabled, name, match } }) =>
    ids.includes(id) && enabled && hits < times ? [{ rule: `rule "${name || match}"`, times, hits }] : [],
  );
  return { ...whole, ok: unused.length === 0, unused };
}
