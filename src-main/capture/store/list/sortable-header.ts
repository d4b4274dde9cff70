const HTTP_DATE = /^\w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT$/;
const NUMBER = /^(-?)(\d+)(?:\.(\d+))?(?![\d.])/;
const DIGITS = 20;

const padded = (text: string): string => text.replace(/\d+/g, (digits) => digits.padStart(DIGITS, '0'));

/** Text whose order is that of a header's values as people read them: numbers by size, and dates by time. */
export function sortableHeader(value: string): string {
  const text = HTTP_DATE.test(value) ? String(Date.parse(value)) : value;
  const [number, sign = '', whole = '', fraction = ''] = NUMBER.exec(text) ?? [];
  if (number === undefined) return padded(text.slice(0, 200)) + text.slice(200);
  const digits = whole.padStart(DIGITS, '0') + fraction.padEnd(DIGITS, '0');
  // "-" sorts before the digits, and the nines' complement puts -10 before -9.
  return (
    sign + (sign ? digits.replace(/\d/g, (digit) => String(9 - Number(digit))) : digits) + text.slice(number.length)
  );
}
