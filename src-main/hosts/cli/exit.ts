/**
 * Ends the process. In Electron, which runs the packaged app's commands, `process.exit` only asks the app to quit: it
 * returns, and ignores `process.exitCode`. So await or return this, which never settles.
 */
export function exit(code = Number(process.exitCode ?? 0)): Promise<never> {
  return new Promise(() => process.exit(code));
}
