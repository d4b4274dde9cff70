import type { ReactNode } from 'react';
import { mirror } from '../app/engine-state.ts';
import { engine } from '../engine/engine.ts';
import { CertificateDialog } from './certificate-dialog.tsx';
import { LoginDialog } from './login-dialog.tsx';

const usePrompts = mirror(
  () => engine.call('prompts.list'),
  (replace) => engine.on('prompts.changed', replace),
);

/** The engine's oldest open question. It goes when any inspector answers it. */
export function Prompts(): ReactNode {
  const [prompt] = usePrompts() ?? [];
  if (!prompt) return null;
  return prompt.kind === 'credentials' ? (
    <LoginDialog key={prompt.id} prompt={prompt} />
  ) : (
    <CertificateDialog key={prompt.id} prompt={prompt} />
  );
}
