import type { Header } from '../../../src-shared/model/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { isToken } from '../../wire/http1/fields.ts';

export function checkOneLine(text: string, field: string): void {
  if (/[\r\n]/.test(text)) throw new UserError(`${field} holds a line break.`);
  if (text.includes('\0')) throw new UserError(`${field} holds a NUL.`);
}

export function checkMethod(method: string): void {
  checkOneLine(method, 'The method');
  if (!isToken(method))
    throw new UserError(`${JSON.stringify(method)} is not a method: it must be one word, as GET is.`);
}

/** `where` follows the header's name in a message. */
export function checkHeader([name, value]: Header, where = ''): void {
  const shown = JSON.stringify(name);
  checkOneLine(name, `The header name ${shown}${where}`);
  if (!isToken(name))
    throw new UserError(`The header name ${shown}${where} is empty, or has a character that HTTP forbids.`);
  checkOneLine(value, `The header ${shown}${where}`);
}
