import { formViewer } from './form.tsx';
import { graphqlViewer } from './graphql.tsx';
import { hexViewer } from './hex.tsx';
import { htmlPreviewViewer } from './html-preview.tsx';
import { imageViewer } from './image.tsx';
import { jsonTreeViewer } from './json-tree.tsx';
import { jwtViewer } from './jwt.tsx';
import { modelViewer } from './model.tsx';
import { multipartViewer } from './multipart.tsx';
import { guessedProtobufViewer, protobufViewer } from './protobuf.tsx';
import { prettyViewer, sourceViewer } from './text.tsx';
import type { Viewer } from './viewer.ts';

/** Every body viewer. The first that applies to a body is its default. */
export const VIEWERS: readonly Viewer[] = [
  modelViewer,
  graphqlViewer,
  imageViewer,
  formViewer,
  multipartViewer,
  protobufViewer,
  prettyViewer,
  jsonTreeViewer,
  htmlPreviewViewer,
  sourceViewer,
  jwtViewer,
  hexViewer,
  guessedProtobufViewer,
];
