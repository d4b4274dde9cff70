import { type ReactNode, useState } from 'react';
import type { CertificateDecision, CertificatePrompt } from '../../src-shared/api/client.ts';
import { formatAuthority } from '../../src-shared/model/index.ts';
import { StopButton } from '../app/stoppable.tsx';
import { CertificateChain } from '../details/certificates.tsx';
import { engine } from '../engine/engine.ts';
import { attempt, Banner, Button, Dialog } from '../ui/index.ts';

export function CertificateDialog({ prompt }: { prompt: CertificatePrompt }): ReactNode {
  const { id, chain, message, replacesPin } = prompt;
  const [shownAt] = useState(Date.now);
  const place = formatAuthority(prompt);
  const decide = (decision: CertificateDecision) => () =>
    attempt(engine.call('prompts.answerCertificate', { id, decision }));
  return (
    <Dialog
      size="medium"
      title={`Trust this certificate for ${place}?`}
      description="Nothing has been sent. “Trust always” pins it, for this host and port only."
      onClose={decide('reject')}
      footer={
        <>
          <StopButton onStop={decide('reject')} />
          <Button
            variant="ghost"
            title="Reject it, and ask no more about this host until Tapline quits"
            onClick={decide('never')}
          >
            Stop asking
          </Button>
          <span className="grow" />
          <Button onClick={decide('always')}>Trust always</Button>
          <Button onClick={decide('once')}>Trust once</Button>
          <Button variant="primary" autoFocus onClick={decide('reject')}>
            Reject
          </Button>
        </>
      }
    >
      <div className="stack">
        <Banner tone="danger">{message}</Banner>
        {replacesPin && (
          <Banner tone="warning">
            This is not the certificate that you pinned for {place}. Either the server has a new one, or something is in
            between. “Trust always” replaces the pin.
          </Banner>
        )}
        <CertificateChain chain={chain} at={shownAt} />
      </div>
    </Dialog>
  );
}
