let original: NodeJS.ProcessEnv | undefined;

/** The environment to hand to other programs. It differs from `process.env` only in the desktop app. */
export const userEnvironment = (): NodeJS.ProcessEnv => original ?? process.env;

/** For a host whose runtime changes `process.env` for its own use. */
export function setUserEnvironment(env: NodeJS.ProcessEnv): void {
  original = env;
}
