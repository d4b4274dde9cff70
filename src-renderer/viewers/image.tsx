import { ImageOff } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { byteStringOf } from '../../src-shared/model/index.ts';
import { Button, EmptyState } from '../ui/index.ts';
import { CallStatus } from './call-status.tsx';
import { Page } from './page.tsx';
import { useLiveCall } from './use-live-call.ts';
import type { Viewer, ViewerProps } from './viewer.ts';
import styles from './viewers.module.css';

/**
 * In an `img`, SVG runs no script and loads nothing. It gets a `data:` URL because a `blob:` one, opened in a tab of its
 * own, would be a document with the inspector's origin.
 */
function useImageUrl(bytes: Uint8Array | undefined, svg: boolean): string | undefined {
  const [url, setUrl] = useState<string>();
  useEffect(() => {
    if (!bytes) return;
    if (svg) return setUrl(`data:image/svg+xml;base64,${btoa(byteStringOf(bytes))}`);
    const made = URL.createObjectURL(new Blob([bytes.slice()], { type: 'application/octet-stream' }));
    setUrl(made);
    return () => URL.revokeObjectURL(made);
  }, [bytes, svg]);
  return url;
}

function Picture({ body, summary, label }: ViewerProps): ReactNode {
  const bytes = useLiveCall('details.bytes', { body, offset: 0, length: summary.size }, summary.revision);
  const url = useImageUrl(bytes.answer?.value, summary.kind === 'svg');
  const [dimensions, setDimensions] = useState<string>();
  const [broken, setBroken] = useState<string>();
  const [fit, setFit] = useState(true);
  if (!url) return <CallStatus {...bytes} />;
  if (broken === url) {
    const description = 'It is damaged, or in a format that the inspector cannot draw. Its bytes are under Hex.';
    return <EmptyState icon={ImageOff} title="This image cannot be shown" description={description} />;
  }
  return (
    <>
      <Page label="Image" className={`${styles.stage} ${fit ? styles.fit : ''}`}>
        <img
          src={url}
          alt={label}
          onLoad={({ currentTarget: image }) => setDimensions(`${image.naturalWidth} × ${image.naturalHeight} px`)}
          onError={() => setBroken(url)}
        />
      </Page>
      <div className={styles.caption}>
        <span className="numeric">{dimensions}</span>
        <span className="grow truncate">{summary.mediaType}</span>
        <Button variant="ghost" onClick={() => setFit(!fit)}>
          {fit ? 'Actual size' : 'Fit'}
        </Button>
      </div>
    </>
  );
}

export const imageViewer: Viewer = {
  id: 'image',
  title: () => 'Image',
  applies: ({ kind, text }) => kind === 'image' || (kind === 'svg' && text !== undefined),
  Component: Picture,
};
