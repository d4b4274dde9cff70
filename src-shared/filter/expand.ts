import { FILTER_KEYS, isKeyName } from './keys.ts';
import { type FilterNode, group } from './syntax.ts';
import { resolveTerm, type WrittenTerm } from './term.ts';

const HOST_AND_PORT = /^(?:\[([^\]]+)\]|([^:]+))(?::(\d{1,5}))?$/;

/** Whether a key's values never hold a comma or a bar, so that `a,b` and `a|b` can mean either. */
export function takesList(name: string): boolean {
  const key = name.toLowerCase();
  if (!isKeyName(key)) return key === 'is';
  return key === 'client' || key === 'port' || key === 'id' || FILTER_KEYS[key].caseless === true;
}

/** `host=a.test:3000` is that host and that port. */
function withPort(written: WrittenTerm): FilterNode | undefined {
  const [, ipv6, name = ipv6 ?? '', port] = HOST_AND_PORT.exec(written.value) ?? [];
  if (!port) return ipv6 ? resolveTerm({ ...written, value: name }) : undefined;
  const { start, end } = written;
  const portStart = Math.max(start, end - port.length - 1);
  const both = group('and', [
    resolveTerm({ ...written, value: name }),
    resolveTerm({ ...written, name: 'port', operator: '=', value: port, start: portStart }),
  ]);
  // `2001:4860` may as well be a piece of an IPv6 address.
  const ambiguous = written.operator === ':' && /^[\da-f*]{1,4}$/i.test(name);
  return ambiguous ? group('or', [resolveTerm(written), both]) : both;
}

function expandValue(written: WrittenTerm): FilterNode {
  const { operator, value, start, end } = written;
  const key = operator === ':' || operator === '=' ? written.name.toLowerCase() : '';
  const [, low, high] = (key === 'status' && /^(\d{3})(?:-|\.\.)(\d{3})$/.exec(value)) || [];
  if (low)
    return {
      type: 'key',
      key: 'status',
      header: '',
      test: { op: 'between', low: Number(low), high: Number(high) },
      start,
      end,
    };
  return (key === 'host' && withPort(written)) || resolveTerm(written);
}

/** Gives a written term its meaning, which for a list of values or a host with a port takes several terms. */
export function expandTerm(written: WrittenTerm, listed: boolean): FilterNode {
  const values = listed ? [...written.value.matchAll(/[^,|\s]+/g)] : [];
  if (values.length === 0 || values[0]?.[0] === written.value) return expandValue(written);
  return group(
    'or',
    values.map(({ 0: value, index }, position) => {
      const valueStart = written.valueStart + index;
      const start = position === 0 ? written.start : valueStart;
      return expandValue({ ...written, value, valueStart, start, end: valueStart + value.length });
    }),
  );
}
