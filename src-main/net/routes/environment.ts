import { messageOf, UserError } from '../../../src-shared/user-error.ts';
import { bypassing } from './bypass.ts';
import { parseRoutes, type Route, type Router } from './route.ts';

export const PROXY_VARIABLES = ['http_proxy', 'https_proxy', 'all_proxy', 'no_proxy'];

export const variable = (env: NodeJS.ProcessEnv, name: string): string => env[name] || env[name.toUpperCase()] || '';

/** Follows `http_proxy`, `https_proxy`, `all_proxy` and `no_proxy`, in lower case or else in upper. */
export function environmentRouter(env: NodeJS.ProcessEnv): Router {
  const routesIn = (name: string): Route[] | undefined => {
    const spec = variable(env, name);
    try {
      return spec ? parseRoutes(spec.includes('://') ? spec : `http://${spec}`) : undefined;
    } catch (error) {
      throw new UserError(`The variable ${name} cannot be used: ${messageOf(error)}`, 'bad-proxy');
    }
  };
  return bypassing(variable(env, 'no_proxy'), ({ scheme }) => routesIn(`${scheme}_proxy`) ?? routesIn('all_proxy'));
}
