/** Shows control characters as escapes, so that text from a program cannot steer a terminal or break a line. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16)}`;
  });
}

/** Text that Markdown shows as it is, on one line: no link, markup, HTML or icon. */
export function markdownText(text: string): string {
  return printable(text).replace(/[\\`*_{}[\]()<>#+!|~&$@]|:(?=\/\/)/g, '\\$&');
}

/** One word of a POSIX shell's command. */
export function shellWord(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
