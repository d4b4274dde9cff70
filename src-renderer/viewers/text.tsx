import { type ReactNode, useContext } from 'react';
import type { BodyKind, BodyText, TextRef } from '../../src-shared/api/details.ts';
import { Editor } from '../editor/editor.tsx';
import type { Language } from '../editor/languages.ts';
import { Banner } from '../ui/index.ts';
import { CallStatus } from './call-status.tsx';
import { LargeText } from './large-text.tsx';
import { SearchText } from './search-text.ts';
import { useLiveCall } from './use-live-call.ts';
import { readsAsJson, type Viewer, type ViewerProps } from './viewer.ts';

const CODE: Partial<Record<BodyKind, { title: string; language: Language }>> = {
  json: { title: 'JSON', language: 'json' },
  xml: { title: 'XML', language: 'xml' },
  svg: { title: 'SVG', language: 'xml' },
  html: { title: 'HTML', language: 'html' },
  css: { title: 'CSS', language: 'css' },
  javascript: { title: 'JavaScript', language: 'javascript' },
};

interface TextViewProps extends ViewerProps {
  source: TextRef;
  shown: BodyText;
  language: Language;
}

/** A body's raw or formatted text: in the editor, or in a virtual list if it is large. */
export function TextView({ source, shown, language, summary, label, wrap, finder }: TextViewProps): ReactNode {
  const searchText = useContext(SearchText);
  const json = source.form !== 'source' && (language === 'json' || language === 'data');
  return (
    <>
      {shown.note && <Banner flush>{shown.note}</Banner>}
      {shown.text === undefined ? (
        <LargeText
          source={source}
          start={shown.start}
          revision={summary.revision}
          label={label}
          json={json}
          finder={finder}
        />
      ) : (
        <Editor ref={finder} label={label} value={shown.text} language={language} wrap={wrap} highlight={searchText} />
      )}
    </>
  );
}

function Pretty(props: ViewerProps): ReactNode {
  const { body, summary } = props;
  const source: TextRef = { body, form: 'pretty' };
  const text = useLiveCall('details.text', source, summary.revision);
  if (!text.answer) return <CallStatus {...text} />;
  const shown = text.answer.value;
  // JSON's grammar allows one value, and newline-delimited JSON has many.
  const kind = readsAsJson(summary) ? 'json' : summary.kind;
  const several = kind === 'json' && /^[\]}]\n/m.test(shown.text ?? '');
  return <TextView {...props} source={source} shown={shown} language={several ? 'data' : languageOf(kind)} />;
}

function Source(props: ViewerProps): ReactNode {
  const { body, summary } = props;
  const source: TextRef = { body, form: 'source' };
  return <TextView {...props} source={source} shown={{ text: summary.text }} language={languageOf(summary.kind)} />;
}

const languageOf = (kind: BodyKind): Language => CODE[kind]?.language ?? 'text';

export const prettyViewer: Viewer = {
  id: 'pretty',
  title: ({ kind, format }) => format ?? CODE[kind]?.title ?? 'Code',
  applies: (summary) => summary.kind in CODE || readsAsJson(summary),
  showsJson: true,
  searchable: true,
  Component: Pretty,
};

export const sourceViewer: Viewer = {
  id: 'source',
  title: () => 'Text',
  applies: ({ charset }) => charset !== undefined,
  searchable: true,
  Component: Source,
};
