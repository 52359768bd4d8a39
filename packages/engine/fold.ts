const SPACE = 0x20;
const LOWER_A = 0x61;
const BEYOND_ASCII = /[\u0080-\uffff]/;

/** The form in which fact values and field names compare: ASCII letters in upper case, surrounding spaces gone. */
export function fold(text: string): string {
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit >= LOWER_A || unit === SPACE) return refold(text);
  }
  return text;
}

function refold(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && text.charCodeAt(start) === SPACE) start++;
  while (end > start && text.charCodeAt(end - 1) === SPACE) end--;
  const trimmed = text.slice(start, end);
  return BEYOND_ASCII.test(trimmed)
    ? trimmed.replace(/[a-z]+/g, (letters) => letters.toUpperCase())
    : trimmed.toUpperCase();
}
