// A user's text must not steer a terminal, reorder a line, or make an XML file ill-formed.

const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\p{Noncharacter_Code_Point}]/gu;

export function printable(text: string): string {
  return text.replace(UNPRINTABLE, '?');
}

export function printableLines(text: string): string {
  return text.split('\n').map(printable).join('\n');
}
