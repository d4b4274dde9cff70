/** What a line of a `.http` file is. `other` lines, such as comments, stay as they are when a request is rewritten. */
export type Role = 'title' | 'variable' | 'directive' | 'request' | 'header' | 'gap' | 'body' | 'script' | 'other';

export interface Line {
  role: Role;
  /** Without its line end. */
  text: string;
  end: string;
  number: number;
}

const SEPARATOR = /^#{3,}/;
const COMMENT = /^\s*(?:#|\/\/)/;
export const VARIABLE = /^\s*@([^\s=][^=]{0,200}?)\s*=(.*)$/s;
/** The `# @name value` comments that Tapline reads. Those of other tools are ordinary comments. */
export const DIRECTIVE =
  /^\s*(?:#+|\/\/+)\s*@(name|expect|no-redirect|no-cookie-jar|settings|auth|literal|method|header|disabled(?:-query|-field)?|body(?:-end)?)(?:[\s=]+(.*))?$/s;
const SCRIPT = /^(?:[<>]\s*\{%|>>?!?\s+[.\\/]|>\s+\S+\.js\s*$|<>\s)/;

/** Gives each line of one block its role. */
function classify(lines: Line[]): void {
  let stage: 'lead' | 'query' | 'headers' | 'body' | 'curl' = 'lead';
  let inScript = false;
  for (const line of lines) {
    const { text } = line;
    const isBlank = text.trim() === '';
    const directive = stage !== 'body' && DIRECTIVE.exec(text)?.[1];
    if (SEPARATOR.test(text)) line.role = 'title';
    else if (inScript || (SCRIPT.test(text) && stage !== 'curl')) {
      inScript = (inScript || text.includes('{%')) && !text.includes('%}');
      line.role = 'script';
    } else if (directive) line.role = directive === 'header' || directive === 'disabled' ? 'header' : 'directive';
    else if (COMMENT.test(text)) line.role = 'other';
    else if (stage === 'lead') {
      if (VARIABLE.test(text)) line.role = 'variable';
      else if (!isBlank) [line.role, stage] = ['request', /^\s*curl\s/.test(text) ? 'curl' : 'query'];
    } else if (stage === 'body' || stage === 'curl') line.role = stage === 'curl' ? 'request' : 'body';
    else if (isBlank) [line.role, stage] = ['gap', 'body'];
    else if (stage === 'query' && /^(?:\s*[?&]|\s+\/)/.test(text)) line.role = 'request';
    else [line.role, stage] = ['header', 'headers'];
  }
  // Empty lines around a body, and variables after it, are no part of it.
  const content = lines.filter(({ role }) => role === 'body' || role === 'request');
  for (const line of [...content].reverse()) {
    if (line.role === 'body' && VARIABLE.test(line.text)) line.role = 'variable';
    else if (line.text.trim()) break;
    else line.role = 'other';
  }
  for (const line of content.filter(({ role }) => role === 'body')) {
    if (line.text.trim()) break;
    line.role = 'other';
  }
}

/** A file's lines, in one list for each stretch that `###` starts. Joining them gives the file back. */
export function splitBlocks(text: string): Line[][] {
  const blocks: Line[][] = [[]];
  const pieces = text.split(/(\r\n|\r|\n)/);
  for (let at = 0; at < pieces.length; at += 2) {
    const line: Line = { role: 'other', text: pieces[at] ?? '', end: pieces[at + 1] ?? '', number: at / 2 + 1 };
    if (SEPARATOR.test(line.text)) blocks.push([]);
    if (line.text || line.end) blocks.at(-1)?.push(line);
  }
  blocks.forEach(classify);
  return blocks;
}

export const joinLines = (lines: readonly Line[]): string => lines.map(({ text, end }) => text + end).join('');

export const textsOf = (lines: readonly Line[], wanted: Role): string[] =>
  lines.flatMap(({ role, text }) => (role === wanted ? text : []));
