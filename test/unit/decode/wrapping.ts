/** As a terminal does it: at the edge, even inside a word. */
export const cutAt = (width: number) => (text: string) => text.replace(new RegExp(`.{${width}}(?=.)`, 'g'), '$&\n');

/** As a mail program does it: between words. */
export const wrapAt = (width: number) => (text: string) =>
  text
    .split('\n')
    .flatMap((line) => {
      const lines = [''];
      for (const word of line.match(/\s*\S+/g) ?? []) {
        const last = lines.pop();
        lines.push(...(last && last.length + word.length > width ? [last, word.trimStart()] : [last + word]));
      }
      return lines;
    })
    .join('\n');
